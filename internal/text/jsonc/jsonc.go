// Package jsonc reads JSON as CMake's string(JSON) does, and keeps the line of
// each value. It accepts comments, trailing commas, raw control characters in
// strings and text after the root value.
package jsonc

import "fmt"

// Kind is a JSON type.
type Kind uint8

// There is one kind for each of JSON's types.
const (
	Null Kind = iota + 1
	Bool
	Number
	String
	Array
	Object
)

// String words the type for messages.
func (k Kind) String() string {
	return [...]string{"nothing", "null", "a boolean", "a number", "a string", "an array", "an object"}[k]
}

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
