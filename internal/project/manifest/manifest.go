// Package manifest writes the entries of both manifest formats, for every command that makes one.
// The resolver is its inverse.
//
// A text is written as it is given, so it may hold placeholders. A field with its zero value is left out.
package manifest

import (
	"reflect"

	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
)

// UnknownVersion is for a source that tells none. rapids-cmake needs some version, and takes "0" for none.
const UnknownVersion = "0.0"

// Stated returns a value for a field that is written even if it is false or empty.
func Stated[T any](value T) *T { return &value }

// A builder collects the fields of an entry in order.
type builder struct{ object jsonedit.Object }

// add appends a field, unless it has the zero value of its type. Of a pointer it writes what that points to.
func (b *builder) add(key string, value any) {
	if v := reflect.ValueOf(value); !v.IsZero() {
		b.object = b.object.With(key, reflect.Indirect(v).Interface())
	}
}

// array returns texts as jsonedit takes them. It is nil if there is none.
func array(texts []string) []any {
	var items []any
	for _, text := range texts {
		items = append(items, text)
	}
	return items
}
