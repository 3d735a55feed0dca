// Package entry reads the JSON objects of a manifest with CMake's conversions,
// and reports their faults. Both manifest formats are built on it.
package entry

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
)

// These bound the bytes of a key and of a field, since both are copied many times: a key
// into each message and patch path of its package, and a field for each platform or patch.
const (
	maxKey   = 255
	maxField = 64 << 10
)

// An Entry is one JSON object. The zero value has no fields.
type Entry struct {
	// Package is the key under which faults are reported.
	Package string
	// Diagnostics receives a field's faults each time that the field is read.
	Diagnostics *resolver.Diagnostics
	// ErrorCount, unless it is nil, counts the errors, of which Diagnostics may leave some out.
	ErrorCount *int

	file string
	// text is the file's, which the offsets of the values refer to.
	text []byte
	// value is nil if the entry does not exist.
	value *jsonc.Value
}

// A Field is the text of a scalar, with its position.
type Field struct {
	Text string
	// Pos is the entry's own position if the field is absent.
	Pos resolver.Position
	// Present is true if the entry has the key, even with null or "".
	Present bool
	// Mistyped is true for an array or an object. That has been reported, and the text is "".
	Mistyped bool
}

// IsBlank reports whether the field gives no value, not even one of the wrong type.
func (f Field) IsBlank() bool { return f.Text == "" && !f.Mistyped }

// IsSet reports whether the field is true, or of the wrong type and so may be meant to be.
func (f Field) IsSet() bool { return f.True() || f.Mistyped }

// True reports whether CMake takes the text for true.
func (f Field) True() bool { return cmaketext.IsTrue(f.Text) }

// Exists reports whether the entry came from a file.
func (e Entry) Exists() bool { return e.value != nil }

// IsEmpty reports whether an entry that exists has no members.
func (e Entry) IsEmpty() bool { return len(e.value.Items) == 0 }

// Key returns the entry's name in its parent.
func (e Entry) Key() string { return e.value.Key }

// Pos returns the entry's position.
func (e Entry) Pos() resolver.Position { return e.posOf(e.value) }

func (e Entry) posOf(value *jsonc.Value) resolver.Position {
	if value == nil {
		return resolver.Position{File: e.file}
	}
	return resolver.Position{File: e.file, Line: value.Line}
}

// Errorf reports an error in the entry's package.
func (e Entry) Errorf(pos resolver.Position, format string, args ...any) {
	if e.ErrorCount != nil {
		*e.ErrorCount++
	}
	e.Diagnostics.Errorf(pos, e.Package, format, args...)
}

// Warnf reports a warning in the entry's package.
func (e Entry) Warnf(pos resolver.Position, format string, args ...any) {
	e.Diagnostics.Warnf(pos, e.Package, format, args...)
}

// Has reports whether any of the keys is present, whatever its value.
func (e Entry) Has(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return e.value.Get(key) != nil })
}

// HasValue reports whether a key is present and not null, whatever its type.
func (e Entry) HasValue(key string) bool {
	value := e.value.Get(key)
	return value != nil && value.Kind != jsonc.Null
}

// Field returns a scalar field, and reports any fault in its value.
func (e Entry) Field(key string) Field {
	value := e.value.Get(key)
	if value == nil {
		return Field{Pos: e.Pos()}
	}
	return e.scalar(key, value)
}

// Text returns a scalar field's text, or "".
func (e Entry) Text(key string) string { return e.Field(key).Text }

// scalar returns a value as a field, and reports what CMake would refuse or misread in it.
func (e Entry) scalar(key string, value *jsonc.Value) Field {
	pos := e.posOf(value)
	written := e.text[value.Start:value.End]
	// An inline patch may be long, and may edit a file in any encoding.
	isInlinePatch := key == "content"
	switch {
	case value.Kind == jsonc.Array || value.Kind == jsonc.Object:
		e.Errorf(pos, "%q has %s where a string is needed", key, value.Kind)
		return Field{Pos: pos, Present: true, Mistyped: true}
	case len(value.Text) > maxField && !isInlinePatch:
		e.Errorf(pos, "%q has more than the limit of %d KiB; shorten it", key, maxField>>10)
		// An empty text would cause more errors, so one byte stays.
		return Field{Text: value.Text[:1], Pos: pos, Present: true}
	case !utf8.ValidString(value.Text) && !isInlinePatch:
		e.Warnf(pos, "%q is not UTF-8, and its bytes are used as they are; save the file as UTF-8", key)
	case value.Kind == jsonc.Number && value.Text != string(written):
		e.Warnf(pos, "CMake reads the number %s in %q as %s; put it in quotes", written, key, value.Text)
	}
	return Field{Text: value.Text, Pos: pos, Present: true}
}

// Fields returns the items of an array of scalars. Null and "" count as no array.
func (e Entry) Fields(key string) []Field {
	value := e.value.Get(key)
	if value == nil || value.Kind == jsonc.Null {
		return nil
	}
	isEmptyString := value.Kind == jsonc.String && value.Text == ""
	if isEmptyString || !e.expect(key, value, jsonc.Array) {
		return nil
	}
	fields := make([]Field, len(value.Items))
	for i := range value.Items {
		fields[i] = e.scalar(key, &value.Items[i])
	}
	return fields
}

// Objects returns the items of an array of objects. CMake takes {} for an empty array.
func (e Entry) Objects(key string) []Entry {
	value := e.value.Get(key)
	if value == nil {
		return nil
	}
	isEmptyObject := value.Kind == jsonc.Object && len(value.Items) == 0
	if isEmptyObject || !e.expect(key, value, jsonc.Array) {
		return nil
	}
	var entries []Entry
	for i := range value.Items {
		if item := &value.Items[i]; e.expect(key, item, jsonc.Object) {
			entries = append(entries, e.withValue(item))
		}
	}
	return entries
}

// Object returns a field that holds an object. The result does not exist if
// the field is absent, null or of another type.
func (e Entry) Object(key string) Entry {
	value := e.value.Get(key)
	if value == nil || value.Kind == jsonc.Null || !e.expect(key, value, jsonc.Object) {
		return e.withValue(nil)
	}
	return e.withValue(value)
}

// Keys returns the entry's distinct keys in byte order.
func (e Entry) Keys() []string {
	var keys []string
	for _, member := range e.members() {
		keys = append(keys, member.Key)
	}
	return keys
}

// Packages returns each member as the entry of the package that its key names,
// in byte order.
func (e Entry) Packages() []Entry {
	var entries []Entry
	for _, member := range e.members() {
		child := e.withValue(member)
		child.Package = member.Key
		switch {
		case member.Key == "":
			child.Errorf(child.Pos(), "an entry has an empty key; name it or remove it")
		case len(member.Key) > maxKey:
			e.Errorf(child.Pos(), "the key %.40q... has more than the limit of %d bytes; shorten it", member.Key, maxKey)
		case member.Kind != jsonc.Object:
			child.Errorf(child.Pos(), "the entry is %s; write an object", member.Kind)
		default:
			entries = append(entries, child)
		}
	}
	return entries
}

// CheckKeys warns of repeated keys, and of unknown ones that look like a misspelling. Other unknown keys
// are common, since other tools read them. It returns the entry without the keys that are unknown or
// replaced, in which a field is soon found however many those are.
func (e Entry) CheckKeys(known message.Vocabulary) Entry {
	if e.value == nil {
		return e
	}
	var fields []*jsonc.Value
	for _, member := range e.lastMembers() {
		if known.Has(member.Key) {
			fields = append(fields, member)
		} else if !e.Diagnostics.DropsWarnings() {
			e.warnIfMisspelt(member, known)
		}
	}
	if len(fields) == len(e.value.Items) {
		return e
	}
	narrowed := *e.value
	narrowed.Items = make([]jsonc.Value, len(fields))
	for i, field := range fields {
		narrowed.Items[i] = *field
	}
	return e.withValue(&narrowed)
}

func (e Entry) warnIfMisspelt(member *jsonc.Value, known message.Vocabulary) {
	if hint := known.DidYouMean(member.Key); hint != "" {
		e.Warnf(e.posOf(member), "unknown field %q is ignored%s", member.Key, hint)
	}
}

// members is [Entry.lastMembers] in byte order.
func (e Entry) members() []*jsonc.Value {
	members := e.lastMembers()
	slices.SortFunc(members, func(a, b *jsonc.Value) int { return strings.Compare(a.Key, b.Key) })
	return members
}

// lastMembers returns the last member of each key, and warns of repeated keys.
func (e Entry) lastMembers() []*jsonc.Value {
	if e.value == nil {
		return nil
	}
	members := make([]*jsonc.Value, 0, len(e.value.Items))
	indexes := make(map[string]int, len(e.value.Items))
	for i := range e.value.Items {
		member := &e.value.Items[i]
		index, isRepeated := indexes[member.Key]
		if !isRepeated {
			indexes[member.Key] = len(members)
			members = append(members, member)
			continue
		}
		e.Warnf(e.posOf(member), "the key %.*q is repeated, and this one replaces the one on line %d; remove one",
			maxKey, member.Key, members[index].Line)
		members[index] = member
	}
	return members
}

// withValue returns the entry for another value of the same file and package.
func (e Entry) withValue(value *jsonc.Value) Entry {
	e.value = value
	return e
}

// expect reports whether a field's value is of a kind, and adds an error if it is not.
func (e Entry) expect(key string, value *jsonc.Value, kind jsonc.Kind) bool {
	if value.Kind != kind {
		e.Errorf(e.posOf(value), "%q has %s where %s is needed", key, value.Kind, kind)
	}
	return value.Kind == kind
}
