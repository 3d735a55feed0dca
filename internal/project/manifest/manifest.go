// Package manifest writes the entries of both manifest formats, for every command that makes one.
// The resolver is its inverse.
//
// A text is written as it is given, so it may hold placeholders. A field with its zero value is left out.
package manifest

import "github.com/lockstep-build/lockstep/internal/text/jsonedit"

// UnknownVersion is for a source that tells none. rapids-cmake needs some version, and takes "0" for none.
const UnknownVersion = "0.0"

// Stated returns a value for a field that is written even if it is false or empty.
func Stated[T any](value T) *T { return &value }

// withText returns an object with one more member, unless the text is empty.
func withText(o jsonedit.Object, key, text string) jsonedit.Object {
	if text == "" {
		return o
	}
	return o.With(key, text)
}

// withStated returns an object with one more member, unless the value is nil.
func withStated[T any](o jsonedit.Object, key string, value *T) jsonedit.Object {
	if value == nil {
		return o
	}
	return o.With(key, *value)
}

// array returns texts as jsonedit takes them.
func array(texts []string) []any {
	items := make([]any, len(texts))
	for i, text := range texts {
		items[i] = text
	}
	return items
}
