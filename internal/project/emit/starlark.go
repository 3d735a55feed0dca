package emit

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// A call is a Starlark call that declares a repository, or that overrides a module.
type call struct {
	rule repoRule
	name string
	// workspaceOnly marks a repository that a pinned module replaces under Bzlmod.
	workspaceOnly bool
	// dev marks a repository that the project's users do not get.
	dev bool
	// hasMacro marks a repository that is declared by a macro of its own.
	hasMacro bool
	// attrs holds the Starlark text of each attribute other than the name.
	attrs map[string]string
}

func newCall(rule repoRule, name string) call {
	return call{rule: rule, name: name, attrs: map[string]string{}}
}

// format returns the call as Buildifier writes it: the name first, as the given attribute, and the others sorted.
func (c call) format(nameAttr string) string {
	var out bytes.Buffer
	c.write(&out, nameAttr, "")
	return out.String()
}

// write adds what format returns to a text, with a margin before each line.
func (c call) write(out *bytes.Buffer, nameAttr, margin string) {
	put := func(parts ...string) {
		for _, part := range parts {
			out.WriteString(part)
		}
	}
	put(margin, c.rule.name, "(\n", margin, step, nameAttr, " = ", starlark.Quote(c.name), ",\n")
	attrs := slices.AppendSeq(make([]string, 0, len(c.attrs)), maps.Keys(c.attrs))
	slices.Sort(attrs)
	lineBreak := "\n" + margin + step
	for _, attr := range attrs {
		put(margin, step, attr, " = ", strings.ReplaceAll(c.attrs[attr], "\n", lineBreak), ",\n")
	}
	put(margin, ")")
}

// The methods below set an attribute. All but words leave it out if its value is empty.

func (c call) text(attr, value string) {
	if value != "" {
		c.attrs[attr] = starlark.Quote(value)
	}
}

func (c call) flag(attr string, on bool) {
	if on {
		c.attrs[attr] = "True"
	}
}

func (c call) texts(attr string, values []string) { c.list(attr, formatEach(values, starlark.Quote)) }

// words sets a list that stays on one line, as the words of a command do.
func (c call) words(attr string, values ...string) {
	c.attrs[attr] = "[" + strings.Join(formatEach(values, starlark.Quote), ", ") + "]"
}

// list takes items that are Starlark text already.
func (c call) list(attr string, items []string) {
	if len(items) == 1 {
		c.attrs[attr] = "[" + items[0] + "]"
	} else if len(items) > 1 {
		c.attrs[attr] = "[" + onePerLine(items) + "]"
	}
}

func (c call) dict(attr string, entries map[string]string, formatKey func(string) string) {
	var items []string
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		items = append(items, formatKey(key)+": "+starlark.Quote(entries[key]))
	}
	if len(items) > 0 {
		c.attrs[attr] = "{" + onePerLine(items) + "}"
	}
}

func formatEach[T any](values []T, format func(T) string) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = format(value)
	}
	return texts
}

// onePerLine returns what stands between two brackets, with each item on a line of its own.
func onePerLine(items []string) string {
	return "\n" + indent(strings.Join(items, ",\n")) + ",\n"
}

// step is one level of indentation.
const step = "    "

// indent moves Starlark text one level in. That changes no string in it, since a quoted one has no line break.
func indent(text string) string { return step + strings.ReplaceAll(text, "\n", "\n"+step) }

// label binds a label to the project, even when another workspace loads the macro.
func label(text string) string { return "Label(" + starlark.Quote(text) + ")" }
