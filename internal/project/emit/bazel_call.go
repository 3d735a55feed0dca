package emit

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// A call declares one repository in the body of a macro.
type call struct {
	kind kind
	name string
	// workspaceOnly marks a repository that a pinned module replaces under Bzlmod.
	workspaceOnly bool
	// attrs holds the Starlark text of each other attribute.
	attrs map[string]string
}

func newCall(k kind, name string) call { return call{kind: k, name: name, attrs: map[string]string{}} }

const (
	attrIndent = "        "
	itemIndent = attrIndent + "    "
)

func (c call) print(w *bytes.Buffer) { c.printAs(w, "name = "+starlark.Quote(c.name)) }

// printAs prints the call with the given first argument.
func (c call) printAs(w *bytes.Buffer, first string) {
	w.WriteString("    " + string(c.kind) + "(\n" + attrIndent + first + ",\n")
	for _, name := range slices.Sorted(maps.Keys(c.attrs)) {
		for _, text := range []string{attrIndent, name, " = ", c.attrs[name], ",\n"} {
			w.WriteString(text)
		}
	}
	w.WriteString("    )\n")
}

// The setters leave out an attribute whose value is empty.

func (c call) text(name, value string) {
	if value != "" {
		c.attrs[name] = starlark.Quote(value)
	}
}

func (c call) flag(name string, on bool) {
	if on {
		c.attrs[name] = "True"
	}
}

func (c call) texts(name string, values []string) { c.list(name, values, starlark.Quote) }

// words writes the words of a command on one line.
func (c call) words(name string, values []string) {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = starlark.Quote(value)
	}
	c.attrs[name] = "[" + strings.Join(quoted, ", ") + "]"
}

func (c call) list(name string, values []string, format func(string) string) {
	switch len(values) {
	case 0:
	case 1:
		c.attrs[name] = "[" + format(values[0]) + "]"
	default:
		c.attrs[name] = "[" + lines(values, format) + "]"
	}
}

func (c call) dict(name string, entries map[string]string, formatKey func(string) string) {
	if len(entries) > 0 {
		c.attrs[name] = "{" + lines(slices.Sorted(maps.Keys(entries)), func(key string) string {
			return formatKey(key) + ": " + starlark.Quote(entries[key])
		}) + "}"
	}
}

func lines(values []string, format func(string) string) string {
	var w strings.Builder
	for _, value := range values {
		w.WriteString("\n" + itemIndent + format(value) + ",")
	}
	return w.String() + "\n" + attrIndent
}

// label binds a label to the project, even when another workspace loads the macro.
func label(text string) string { return "Label(" + starlark.Quote(text) + ")" }
