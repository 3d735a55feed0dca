package jsonedit

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
)

// A Style says how to format a file.
type Style struct {
	// Indent is the white space for each level of nesting.
	Indent string
	// SortKeys puts each object's members in the byte order of their keys.
	SortKeys bool
}

// Format returns the document as jq prints it, in its own encoding and line ends. Each
// comment moves with the value that it is above or beside, and numbers stay as written.
func (d *Document) Format(style Style) []byte {
	var out []byte
	if before := bytes.TrimSpace(d.text[:d.root.Start]); len(before) > 0 {
		out = append(append(out, withLF(before)...), '\n')
	}
	out = append(out, d.format(d.root, style, "")...)
	out = append(out, withLF(bytes.TrimRight(d.text[d.root.End:], " \t\r\n"))...)
	out = append(out, '\n')
	hasCRLF := !bytes.Equal(input.NormalizeLineEnds(d.text), d.text)
	if hasCRLF {
		out = bytes.ReplaceAll(out, []byte("\n"), []byte("\r\n"))
	}
	return d.encoding.Encode(out)
}

var lineEnd = regexp.MustCompile(`\r+\n`)

func withLF(text []byte) []byte { return lineEnd.ReplaceAll(text, []byte("\n")) }

// A commentedItem is an item with the comments above it, and those after it on its line.
type commentedItem struct {
	*jsonc.Value
	above, beside []string
}

func hasBrackets(value *jsonc.Value) bool {
	return value.Kind == jsonc.Object || value.Kind == jsonc.Array
}

// format returns the text of a value that starts on a line with the given indent.
func (d *Document) format(value *jsonc.Value, style Style, indent string) string {
	if !hasBrackets(value) {
		return layout{}.render(d.Copy(value))
	}
	items, opening, closing := d.commentedItems(value)
	if value.Kind == jsonc.Object && style.SortKeys {
		slices.SortStableFunc(items, func(a, b commentedItem) int { return byKey(*a.Value, *b.Value) })
	}
	inner := indent + style.Indent
	var lines []string
	for i, item := range items {
		line := d.format(item.Value, style, inner)
		if value.Kind == jsonc.Object {
			line = quote(item.Key) + ": " + line
		}
		if i < len(items)-1 {
			line += ","
		}
		lines = append(append(lines, item.above...), withComments(line, item.beside))
	}
	text := withComments(string(d.text[value.Start]), opening)
	text = strings.Join(slices.Concat([]string{text}, lines, closing), "\n"+inner)
	if len(text) > 1 { // there is more than the opening bracket
		text += "\n" + indent
	}
	return text + string(d.text[value.End-1])
}

// withComments returns a line with comments at its end.
func withComments(line string, comments []string) string {
	return strings.Join(append([]string{line}, comments...), " ")
}

// commentedItems returns the items of an object or array, each with its comments. It also returns
// the comments beside the opening bracket, and those above the closing one.
func (d *Document) commentedItems(parent *jsonc.Value) (items []commentedItem, opening, closing []string) {
	all := make([]commentedItem, len(parent.Items))
	// The first line of each gap belongs to what is before the gap, and the rest to what is after it.
	at := parent.Start + 1
	beside := &opening
	for i := range all {
		item := &all[i]
		item.Value = &parent.Items[i]
		*beside, item.above = d.comments(at, item.Head)
		item.above = append(item.above, d.commentsAfterKey(item.Value)...)
		at = item.End
		beside = &item.beside
	}
	*beside, closing = d.comments(at, parent.End-1)

	// Of a repeated key only the last counts. It takes over the others' comments.
	inherited := map[string][]string{}
	last := map[string]*jsonc.Value{}
	for _, item := range all {
		last[item.Key] = item.Value
	}
	for _, item := range all {
		item.above = append(inherited[item.Key], item.above...)
		if parent.Kind == jsonc.Object && last[item.Key] != item.Value {
			inherited[item.Key] = append(append(item.above, d.commentsIn(item.Value)...), item.beside...)
		} else {
			items = append(items, item)
		}
	}
	return items, opening, closing
}

// commentsAfterKey returns the comments between a member's key and its value.
func (d *Document) commentsAfterKey(value *jsonc.Value) []string {
	// Find the key's closing quote, since the key may have text that looks like a comment.
	at := jsonc.StringEnd(d.text[:value.Start], value.Head)
	sameLine, rest := d.comments(at, value.Start)
	return append(sameLine, rest...)
}

// commentsIn returns all the comments inside a value, at any depth.
func (d *Document) commentsIn(value *jsonc.Value) []string {
	if !hasBrackets(value) {
		return nil
	}
	items, all, closing := d.commentedItems(value)
	for _, item := range items {
		all = append(all, slices.Concat(item.above, d.commentsIn(item.Value), item.beside)...)
	}
	return append(all, closing...)
}
