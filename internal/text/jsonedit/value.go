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
func (o Object) With(key string, value any) Object { return append(slices.Clip(o), Member{key, value}) }

// A literal is written as it is.
type literal string

// Copy returns a value of the document, less its comments, for writing to another.
func (d *Document) Copy(value *jsonc.Value) any {
	object, array := Object{}, []any{}
	for i := range value.Items {
		item := d.Copy(&value.Items[i])
		object, array = append(object, Member{value.Items[i].Key, item}), append(array, item)
	}
	switch value.Kind {
	case jsonc.Object:
		return object
	case jsonc.Array:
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

// A layout places a value that starts on a line with the given indent. The zero
// layout keeps it on that line.
type layout struct{ newline, indent, step string }

func (l layout) render(value any) string {
	inner := layout{l.newline, l.indent + l.step, l.step}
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

// quote escapes just what jq does.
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
