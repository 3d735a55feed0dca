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
	Indent   string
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
	if !bytes.Equal(input.NormalizeLineEnds(d.text), d.text) {
		out = bytes.ReplaceAll(out, []byte("\n"), []byte("\r\n"))
	}
	return d.encoding.Encode(out)
}

var lineEnd = regexp.MustCompile(`\r+\n`)

func withLF(text []byte) []byte { return lineEnd.ReplaceAll(text, []byte("\n")) }

// A commented is an item with the comments above it and after it on its line.
type commented struct {
	*jsonc.Value
	above, beside []string
}

func (d *Document) format(value *jsonc.Value, style Style, indent string) string {
	if value.Kind != jsonc.Object && value.Kind != jsonc.Array {
		return layout{}.render(d.Copy(value))
	}
	items, opening, closing := d.split(value)
	if value.Kind == jsonc.Object && style.SortKeys {
		slices.SortStableFunc(items, func(a, b commented) int { return byKey(*a.Value, *b.Value) })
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
		lines = append(append(lines, item.above...), withRemarks(line, item.beside))
	}
	text := withRemarks(string(d.text[value.Start]), opening)
	text = strings.Join(slices.Concat([]string{text}, lines, closing), "\n"+inner)
	if len(text) > 1 {
		text += "\n" + indent
	}
	return text + string(d.text[value.End-1])
}

func withRemarks(line string, remarks []string) string {
	return strings.Join(append([]string{line}, remarks...), " ")
}

// split returns the items that count, and the comments just inside the brackets.
func (d *Document) split(parent *jsonc.Value) (items []commented, opening, closing []string) {
	all := make([]commented, len(parent.Items))
	at, beside := parent.Start+1, &opening
	for i := range all {
		item := &all[i]
		item.Value = &parent.Items[i]
		*beside, item.above = d.comments(at, item.Head)
		item.above = append(item.above, d.afterKey(item.Value)...)
		at, beside = item.End, &item.beside
	}
	*beside, closing = d.comments(at, parent.End-1)

	// Of a repeated key only the last counts. It takes over the others' comments.
	inherited, last := map[string][]string{}, map[string]*jsonc.Value{}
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

// afterKey returns the comments between a member's key and its value.
func (d *Document) afterKey(value *jsonc.Value) []string {
	at := value.Head + 1
	for ; at < value.Start && d.text[at] != '"'; at++ {
		if d.text[at] == '\\' {
			at++
		}
	}
	remarks, rest := d.comments(at, value.Start)
	return append(remarks, rest...)
}

func (d *Document) commentsIn(value *jsonc.Value) []string {
	if value.Kind != jsonc.Object && value.Kind != jsonc.Array {
		return nil
	}
	items, all, closing := d.split(value)
	for _, item := range items {
		all = append(all, slices.Concat(item.above, d.commentsIn(item.Value), item.beside)...)
	}
	return append(all, closing...)
}
