package wiring

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// An editor collects replacements of spans of a file's text.
type editor struct {
	*starlark.File
	edits []edit
	// blocks are added at the end, each after an empty line.
	blocks []string
}

// An edit replaces the bytes from start up to end. Of two that overlap, one must hold the other, which is dropped.
type edit struct {
	start, end int
	text       string
}

func (e *editor) replaceSpan(start, end int, text string) {
	e.edits = append(e.edits, edit{start: start, end: end, text: text})
}

func (e *editor) replace(expr build.Expr, text string) {
	start, end := expr.Span()
	e.replaceSpan(start.Byte, end.Byte, text)
}

// appendBlock adds lines at the end of the file, after an empty one.
func (e *editor) appendBlock(text string) { e.blocks = append(e.blocks, text) }

// remove deletes a statement, with the comment line above it and an empty line before that.
func (e *editor) remove(stmt build.Expr, comment string) {
	start, end := stmt.Span()
	before := bytes.TrimSuffix(bytes.TrimRight(e.Text[:start.Byte], "\r\n"), []byte(comment))
	e.replaceSpan(len(bytes.TrimRight(before, "\r\n")), end.Byte, "")
}

// insertAfter adds a line after the one on which a statement ends.
func (e *editor) insertAfter(stmt build.Expr, line string) {
	_, end := stmt.Span()
	at := len(e.Text)
	if i := bytes.IndexAny(e.Text[end.Byte:], "\r\n"); i >= 0 {
		at = end.Byte + i
	}
	e.replaceSpan(at, at, "\n"+line)
}

// result returns the edited file, with its own line ends and encoding.
func (e *editor) result() output.File {
	newline := input.LineEnd(e.Text)
	slices.SortStableFunc(e.edits, func(a, b edit) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end))
	})
	var text []byte
	done := 0
	for _, edit := range e.edits {
		if edit.start < done {
			continue
		}
		text = append(text, e.Text[done:edit.start]...)
		done = edit.end
		text = append(text, strings.ReplaceAll(edit.text, "\n", newline)...)
	}
	text = append(text, e.Text[done:]...)
	if len(e.edits) > 0 && e.edits[0].start == 0 && e.edits[0].text == "" {
		text = bytes.TrimLeft(text, "\r\n") // The first statement is gone.
	}
	for _, block := range e.blocks {
		for len(text) > 0 && !bytes.HasSuffix(text, []byte(newline+newline)) {
			text = append(text, newline...)
		}
		text = append(text, strings.ReplaceAll(block+"\n", "\n", newline)...)
	}
	return output.File{Path: e.Path, Content: e.Encoding.Encode(text)}
}
