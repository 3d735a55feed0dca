// Package jsonc reads JSON as CMake's string(JSON) does, and keeps the line of
// each value. It accepts comments, trailing commas, raw control characters in
// strings and text after the root value.
package jsonc

import (
	"bytes"
	"fmt"

	"github.com/tailscale/hujson"
)

// Kind is a JSON type, worded for messages.
type Kind string

// There is one kind for each of JSON's types.
const (
	Null   Kind = "null"
	Bool   Kind = "a boolean"
	Number Kind = "a number"
	String Kind = "a string"
	Array  Kind = "an array"
	Object Kind = "an object"
)

// A Value is a JSON value.
type Value struct {
	Kind Kind
	// Key is the value's name in its object.
	Key string
	// Line is that of the key, if there is one, or else of the value.
	Line int
	// Start and End are the value's offsets in the text. Head is where its key
	// starts, if it has one, or else Start.
	Head, Start, End int
	// Text is a scalar as CMake gives it: true is "ON", and null is "".
	Text string
	// Written is a number as the file has it.
	Written string
	// Items are an array's elements or an object's members, in file order and
	// with repeated keys.
	Items []Value
}

// Get returns the last member with the given key, or nil. The value may be nil, or no object.
func (v *Value) Get(key string) *Value {
	if v == nil || v.Kind != Object {
		return nil
	}
	for i := len(v.Items) - 1; i >= 0; i-- {
		if v.Items[i].Key == key {
			return &v.Items[i]
		}
	}
	return nil
}

// LineOr returns the value's line, or the given one for a nil value.
func (v *Value) LineOr(line int) int {
	if v == nil {
		return line
	}
	return v.Line
}

// A SyntaxError says where and why text is not JSON.
type SyntaxError struct {
	Line  int
	Cause string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// Parse reads UTF-8 text. Its error is a *SyntaxError.
func Parse(text []byte) (*Value, error) {
	strict, err := toStrict(text)
	if err != nil {
		return nil, err
	}
	root, err := hujson.Parse(strict)
	if err != nil {
		return nil, syntaxErrorOf(text, strict, err)
	}
	c := converter{text: text, line: 1}
	value := c.convert(&root)
	return &value, nil
}

// A converter turns hujson's values into ours. It visits them in file order, and counts lines as it goes.
type converter struct {
	// text is the original, whose offsets are the same as those of the strict text.
	text []byte
	// offset is the last that was visited, and line is its line.
	offset, line int
}

// lineAt returns the line of an offset, which must not be before the last one.
func (c *converter) lineAt(offset int) int {
	c.line += bytes.Count(c.text[c.offset:offset], []byte("\n"))
	c.offset = offset
	return c.line
}

func (c *converter) convert(node *hujson.Value) Value {
	value := Value{
		Line:  c.lineAt(node.StartOffset),
		Head:  node.StartOffset,
		Start: node.StartOffset,
		End:   node.EndOffset,
	}
	written := c.text[node.StartOffset:node.EndOffset]
	switch node := node.Value.(type) {
	case *hujson.Object:
		value.Kind = Object
		value.Items = make([]Value, len(node.Members))
		for i := range node.Members {
			key := c.convert(&node.Members[i].Name)
			member := c.convert(&node.Members[i].Value)
			member.Key = key.Text
			member.Line = key.Line
			member.Head = key.Start
			value.Items[i] = member
		}
	case *hujson.Array:
		value.Kind = Array
		value.Items = make([]Value, len(node.Elements))
		for i := range node.Elements {
			value.Items[i] = c.convert(&node.Elements[i])
		}
	case hujson.Literal:
		switch node.Kind() {
		case '"':
			value.Kind = String
			value.Text = unquote(written)
		case 't':
			value.Kind = Bool
			value.Text = "ON"
		case 'f':
			value.Kind = Bool
			value.Text = "OFF"
		case 'n':
			value.Kind = Null
		default:
			value.Kind = Number
			value.Written = string(written)
			value.Text = numberText(value.Written)
		}
	}
	return value
}
