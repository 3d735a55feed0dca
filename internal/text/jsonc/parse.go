package jsonc

import (
	"bytes"
	"encoding/json"
	"strings"

	"github.com/tailscale/hujson"
)

// Parse reads UTF-8 text. Its error is a *SyntaxError.
func Parse(text []byte) (*Value, error) { return ParseTop(text, maxDepth) }

// ParseTop is [Parse] for a caller that looks only so many levels below the root.
// It checks all of the text, but an array or object on the last level has no Items.
func ParseTop(text []byte, levels int) (*Value, error) {
	strict, err := toStrict(text)
	if err != nil {
		return nil, err
	}
	return strict.parse(text, levels)
}

// parse reads the strict form of a text. It blanks that form's trailing commas, which leaves standard JSON.
func (s strictText) parse(text []byte, levels int) (*Value, error) {
	p := parser{strictText: s, text: string(text), line: 1}
	var root Value
	if p.value(&root, levels) && p.peek() == 0 && p.at == len(s.bytes) {
		return &root, nil
	}
	// hujson has the words for the fault. It would be several times as slow and large on a text that has none.
	_, err := hujson.Parse(s.bytes)
	return nil, syntaxErrorOf(text, s.bytes, err)
}

// A parser reads a strict text once, from its start.
type parser struct {
	strictText
	// text is the original, whose offsets are the same. The values share its memory.
	text string
	// at is the offset of the next byte to read.
	at int
	// opened counts the arrays and objects so far.
	opened int
	// line is that of the offset lineOffset.
	line, lineOffset int
}

// peek skips white space, and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	for ; p.at < len(p.bytes); p.at++ {
		if c := p.bytes[p.at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

// take reads the next byte after white space if it is c, and reports whether it was.
func (p *parser) take(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.at++
	return true
}

// value reads a value into v, with so many levels of its items. It returns false at a fault.
func (p *parser) value(v *Value, levels int) bool {
	first := p.peek()
	p.line += strings.Count(p.text[p.lineOffset:p.at], "\n")
	p.lineOffset = p.at
	*v = Value{Line: p.line, Head: p.at, Start: p.at}
	var ok bool
	switch first {
	case '{':
		v.Kind = Object
		ok = p.items(v, '}', levels)
	case '[':
		v.Kind = Array
		ok = p.items(v, ']', levels)
	case '"':
		ok = p.quoted(v)
	default:
		ok = p.word(v)
	}
	v.End = p.at
	return ok
}

// items reads an array or an object, from its opening bracket through its closing one.
func (p *parser) items(v *Value, closing byte, levels int) bool {
	p.at++
	p.opened++
	if p.take(closing) {
		return true
	}
	var item *Value
	if levels > 0 {
		v.Items = make([]Value, 0, p.commas[p.opened-1]+1)
	} else {
		item = new(Value) // Each item replaces the one before it.
	}
	for {
		if levels > 0 {
			v.Items = append(v.Items, Value{})
			item = &v.Items[len(v.Items)-1]
		}
		start := p.at
		ok := p.item(item, v.Kind, levels-1)
		if ok && p.take(closing) {
			return true
		}
		if !ok || !p.take(',') {
			// Blanking the sound items before this one saves hujson from reading them.
			blank(p.bytes[v.Start+1 : start])
			return false
		}
		if comma := p.at - 1; p.take(closing) {
			p.bytes[comma] = ' '
			return true
		}
	}
}

// item reads an element of an array, or a member of an object.
func (p *parser) item(v *Value, parent Kind, levels int) bool {
	if parent == Array {
		return p.value(v, levels)
	}
	if p.peek() != '"' || !p.value(v, 0) {
		return false
	}
	key := *v
	if !p.take(':') || !p.value(v, levels) {
		return false
	}
	v.Key = key.Text
	v.Line = key.Line
	v.Head = key.Start
	return true
}

// quoted reads a string.
func (p *parser) quoted(v *Value) bool {
	end := StringEnd(p.bytes, p.at)
	if end == len(p.bytes) {
		return false
	}
	p.at = end + 1
	v.Kind = String
	v.Text = p.text[v.Start+1 : end]
	if literal := p.bytes[v.Start:p.at]; bytes.IndexByte(literal, '\\') >= 0 {
		if !json.Valid(literal) {
			return false
		}
		v.Text = unescape(v.Text)
	}
	return true
}

// word reads a number, true, false or null.
func (p *parser) word(v *Value) bool {
	for p.at < len(p.bytes) && isWordByte(p.bytes[p.at]) {
		p.at++
	}
	switch word := p.text[v.Start:p.at]; word {
	case "true":
		v.Kind = Bool
		v.Text = "ON"
	case "false":
		v.Kind = Bool
		v.Text = "OFF"
	case "null":
		v.Kind = Null
	default:
		v.Kind = Number
		v.Text = numberText(word)
		return json.Valid(p.bytes[v.Start:p.at])
	}
	return true
}

func isWordByte(c byte) bool {
	isLetter := 'a' <= c|0x20 && c|0x20 <= 'z'
	isDigit := '0' <= c && c <= '9'
	return isLetter || isDigit || c == '-' || c == '+' || c == '.'
}
