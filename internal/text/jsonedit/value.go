package jsonedit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/jsonc"
)

// An Object is a JSON object whose members keep their order. The other values
// that can be written are a string, a bool and a []any.
type Object []Member

// A Member is a key with its value.
type Member struct {
	Key   string
	Value any
}

// With returns a copy of the object with one more member.
func (o Object) With(key string, value any) Object {
	return append(slices.Clip(o), Member{key, value})
}

// A literal is written as it is.
type literal string

// Copy returns a value of the document, less its comments, for writing to another.
func (d *Document) Copy(value *jsonc.Value) any {
	switch value.Kind {
	case jsonc.Object:
		object := Object{}
		for _, member := range value.Items {
			object = append(object, Member{member.Key, d.Copy(&member)})
		}
		return object
	case jsonc.Array:
		array := []any{}
		for _, item := range value.Items {
			array = append(array, d.Copy(&item))
		}
		return array
	case jsonc.String:
		return value.Text
	}
	return literal(d.text[value.Start:value.End])
}

// Marshal returns a whole file. Unlike encoding/json it keeps bytes that are
// not UTF-8, as CMake does.
func Marshal(value any, indent string) []byte {
	return []byte(layout{newline: "\n", step: indent}.render(value) + "\n")
}

// A layout says how to write a value over several lines. The zero layout keeps it on one.
type layout struct {
	newline string
	// indent is that of the line on which the value starts.
	indent string
	// step is added to the indent for each level of nesting.
	step string
}

// render returns a value as JSON. [Object] lists the types that it takes.
func (l layout) render(value any) string {
	inner := l
	inner.indent += l.step
	var items []string
	brackets := "[]"
	switch value := value.(type) {
	case string:
		return quote(value)
	case Object:
		brackets = "{}"
		for _, member := range value {
			items = append(items, quote(member.Key)+": "+inner.render(member.Value))
		}
	case []any:
		for _, item := range value {
			items = append(items, inner.render(item))
		}
	default:
		return fmt.Sprint(value)
	}
	if l.newline == "" || len(items) == 0 {
		return brackets[:1] + strings.Join(items, ", ") + brackets[1:]
	}
	next := l.newline + inner.indent
	return brackets[:1] + next + strings.Join(items, ","+next) + l.newline + l.indent + brackets[1:]
}

// quote returns a JSON string in which just those characters are escaped that jq escapes.
func quote(text string) string {
	out := []byte{'"'}
	for _, c := range []byte(text) {
		if i := strings.IndexByte("\"\\\b\f\n\r\t", c); i >= 0 {
			out = append(out, '\\', `"\bfnrt`[i])
		} else if c < ' ' || c == 0x7f {
			out = fmt.Appendf(out, `\u%04x`, c)
		} else {
			out = append(out, c)
		}
	}
	return string(append(out, '"'))
}
