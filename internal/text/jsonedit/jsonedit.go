// Package jsonedit changes single values of a JSON file, and leaves every other
// byte as it was: comments, order, indentation, line ends and encoding. What it
// adds follows the layout of its neighbours.
package jsonedit

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
)

// A Document is a parsed file. An edit makes the values that Get returned before it stale.
type Document struct {
	// text is the file after decoding, and encoding is the form in which it is written back.
	text     []byte
	encoding input.Encoding
	// root is always the syntax tree of text.
	root *jsonc.Value
}

// Parse reads a file's bytes. Its error is a *jsonc.SyntaxError.
func Parse(data []byte) (*Document, error) {
	text, encoding := input.Decode(data)
	root, err := jsonc.Parse(text)
	return &Document{text: text, encoding: encoding, root: root}, err
}

// Bytes returns the file in its own encoding.
func (d *Document) Bytes() []byte { return d.encoding.Encode(d.text) }

// Get returns the value that a path of keys leads to, or nil.
func (d *Document) Get(path ...string) *jsonc.Value {
	value := d.root
	for _, key := range path {
		value = value.Get(key)
	}
	return value
}

// Set gives a member a value, and makes the objects that lead to it. A new
// member goes in its sorted place if the others are sorted, and else last.
func (d *Document) Set(path []string, value any) error {
	parentPath := path[:len(path)-1]
	key := path[len(path)-1]
	parent := d.Get(parentPath...)
	if parent == nil {
		return d.Set(parentPath, Object{{key, value}})
	}
	if parent.Kind != jsonc.Object {
		return fmt.Errorf("line %d has %s where an object is needed", parent.Line, parent.Kind)
	}
	if old := parent.Get(key); old != nil {
		return d.apply(splice{start: old.Start, end: old.End, text: d.layoutIn(parent).render(value)})
	}
	index := len(parent.Items)
	if slices.IsSortedFunc(parent.Items, byKey) {
		index, _ = slices.BinarySearchFunc(parent.Items, jsonc.Value{Key: key}, byKey)
	}
	return d.insert(parent, index, quote(key)+": ", value)
}

func byKey(a, b jsonc.Value) int { return cmp.Compare(a.Key, b.Key) }

// Append adds an item to the array that a path leads to. If there is no array, a new one replaces whatever is there.
func (d *Document) Append(path []string, value any) error {
	array := d.Get(path...)
	if array == nil || array.Kind != jsonc.Array {
		return d.Set(path, []any{value})
	}
	return d.insert(array, len(array.Items), "", value)
}

// insert adds an item at an index of an object or array. For an object, head is the key with its colon.
func (d *Document) insert(parent *jsonc.Value, index int, head string, value any) error {
	l := d.layoutIn(parent)
	item := head + l.render(value)
	at := parent.Start + 1
	endsInComma := len(parent.Items) > 0
	var edits []splice
	if index > 0 {
		at = parent.Items[index-1].End
		if comma := d.commaAfter(at); comma >= 0 {
			at = comma + 1
		} else {
			// The new item is the last, and the file has no trailing comma here.
			edits = append(edits, splice{start: at, end: at, text: ","})
			endsInComma = false
		}
	}
	if endsInComma {
		item += ","
	}
	switch {
	case l.newline != "":
		at = d.skipSameLineComments(at)
		item = l.newline + l.indent + item
		if len(parent.Items) == 0 && !bytes.Contains(d.text[at:parent.End], []byte("\n")) {
			item += l.newline + d.indentAt(parent.Head) // the closing bracket gets its own line
		}
	case index > 0:
		item = " " + item
	case endsInComma:
		item += " "
	}
	return d.apply(append(edits, splice{start: at, end: at, text: item})...)
}

// Delete removes each member that a path leads to. The comments around it stay.
func (d *Document) Delete(path []string) error {
	for d.Get(path...) != nil {
		parent := d.Get(path[:len(path)-1]...)
		index := slices.IndexFunc(parent.Items, func(v jsonc.Value) bool { return v.Key == path[len(path)-1] })
		if err := d.apply(d.removal(parent, index)...); err != nil {
			return err
		}
	}
	return nil
}

// removal returns the splices that remove an item, with one comma and the white space that set it apart.
func (d *Document) removal(parent *jsonc.Value, index int) []splice {
	start := parent.Items[index].Head
	end := parent.Items[index].End
	var before, after []splice
	comma := d.commaAfter(end)
	switch {
	case comma >= 0 && isBlank(d.text[end:comma]):
		end = comma + 1
	case comma >= 0: // a comment lies between the item and its comma
		after = []splice{{start: comma, end: comma + 1}}
	case index > 0: // the item is the last, so the comma before it goes
		comma = d.commaAfter(parent.Items[index-1].End)
		before = []splice{{start: comma, end: comma + 1}}
	}

	// left and right take in the spaces and tabs on each side.
	left := len(bytes.TrimRight(d.text[:start], " \t"))
	right := len(d.text) - len(bytes.TrimLeft(d.text[end:], " \t"))
	endsLine := d.text[right] == '\n' || bytes.HasPrefix(d.text[right:], []byte("\r\n"))
	switch {
	case isBlank(d.text[parent.Start+1:start]) && isBlank(d.text[end:parent.End-1]): // only the brackets stay
		start = parent.Start + 1
		end = parent.End - 1
	case d.startsLine(start) && endsLine: // the item's lines go whole
		start = left
		end = right + bytes.IndexByte(d.text[right:], '\n') + 1
	case d.startsLine(start) || index == 0:
		end = right
	default:
		start = left
	}
	return slices.Concat(before, []splice{{start: start, end: end}}, after)
}

// A splice replaces the bytes from start up to end with a text.
type splice struct {
	start, end int
	text       string
}

// apply makes splices, which must be in the order of the text, and parses the result.
// If that is not JSON, the document stays as it was.
func (d *Document) apply(splices ...splice) error {
	text := d.text
	for _, s := range slices.Backward(splices) {
		text = slices.Concat(text[:s.start], []byte(s.text), text[s.end:])
	}
	root, err := jsonc.Parse(text)
	if err != nil {
		return fmt.Errorf("its layout does not allow the edit: %w", err)
	}
	d.text = text
	d.root = root
	return nil
}

// layoutIn returns how the items of an object or array are laid out. It follows the last
// item, or the root object if there is none.
func (d *Document) layoutIn(parent *jsonc.Value) layout {
	l := layout{newline: input.LineEnd(d.text), step: "    "}
	if items := d.root.Items; len(items) > 0 && d.startsLine(items[0].Head) {
		l.step = d.indentAt(items[0].Head)
	}
	outer := d.indentAt(parent.Head)
	if len(parent.Items) == 0 {
		l.indent = outer + l.step
		return l
	}
	last := parent.Items[len(parent.Items)-1].Head
	if !d.startsLine(last) {
		return layout{}
	}
	l.indent = d.indentAt(last)
	if step, ok := strings.CutPrefix(l.indent, outer); ok && step != "" {
		l.step = step
	}
	return l
}
