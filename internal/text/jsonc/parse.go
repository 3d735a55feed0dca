package jsonc

import (
	"strings"

	"github.com/tailscale/hujson"
)

// Parse reads UTF-8 text. Its error is a *SyntaxError.
//
// hujson's tree is several times as large as ours. So hujson gets the text in parts, from the inside out,
// and each of its trees is dropped before the next is made.
func Parse(text []byte) (*Value, error) {
	strict, err := toStrict(text)
	if err != nil {
		return nil, err
	}
	c := converter{text: string(text), parts: map[int]Value{}}
	for _, part := range strict.parts {
		node, err := hujson.Parse(strict.bytes[part.start:part.end])
		if err != nil {
			break // The whole text has this fault too, and perhaps an earlier one.
		}
		c.parts[part.start] = c.convert(&node, part.start)
		blank(strict.bytes[part.start+1 : part.end-1])
	}
	node, err := hujson.Parse(strict.bytes)
	if err != nil {
		return nil, syntaxErrorOf(text, strict.bytes, err)
	}
	root := c.convert(&node, 0)
	numberLines(&root, c.text, 0, 1)
	return &root, nil
}

// A converter turns hujson's values into ours.
type converter struct {
	// text is the original, whose offsets are the same as those of the strict text. The values share its memory.
	text string
	// parts has the arrays and objects that are converted already, by their offsets.
	parts map[int]Value
}

// convert returns a value with no lines. base is the offset of the part that hujson has read.
func (c converter) convert(node *hujson.Value, base int) Value {
	start := base + node.StartOffset
	if part, isDone := c.parts[start]; isDone {
		return part
	}
	value := Value{Head: start, Start: start, End: base + node.EndOffset}
	switch node := node.Value.(type) {
	case *hujson.Object:
		value.Kind = Object
		value.Items = make([]Value, len(node.Members))
		for i := range node.Members {
			key := c.convert(&node.Members[i].Name, base)
			member := c.convert(&node.Members[i].Value, base)
			member.Key = key.Text
			member.Head = key.Start
			value.Items[i] = member
		}
	case *hujson.Array:
		value.Kind = Array
		value.Items = make([]Value, len(node.Elements))
		for i := range node.Elements {
			value.Items[i] = c.convert(&node.Elements[i], base)
		}
	case hujson.Literal:
		value.Kind, value.Text = scalar(node.Kind(), c.text[value.Start:value.End])
	}
	return value
}

// scalar returns the kind of a literal, and its text as CMake gives it.
func scalar(kind hujson.Kind, written string) (Kind, string) {
	switch kind {
	case '"':
		return String, unescape(written[1 : len(written)-1])
	case 't':
		return Bool, "ON"
	case 'f':
		return Bool, "OFF"
	case 'n':
		return Null, ""
	}
	return Number, numberText(written)
}

// numberLines gives a value and its items their lines. It counts on from an
// earlier offset whose line is known, and returns the last such pair.
func numberLines(v *Value, text string, offset, line int) (lastOffset, lastLine int) {
	line += strings.Count(text[offset:v.Head], "\n")
	offset = v.Head
	v.Line = line
	for i := range v.Items {
		offset, line = numberLines(&v.Items[i], text, offset, line)
	}
	return offset, line
}
