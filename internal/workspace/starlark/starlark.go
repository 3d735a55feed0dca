// Package starlark reads the Starlark files of a user's workspace, with their
// positions, and quotes text for the ones that lockstep writes.
package starlark

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// A File is a parsed Starlark file.
type File struct {
	*build.File
	// Text is what the syntax tree's offsets refer to.
	Text     []byte
	Encoding input.Encoding
	// Tokens is a measure of the tree's size.
	Tokens int
}

// Load parses a file. It returns nil if the file is missing, or after a fault.
func Load(fsys fs.FS, name string, diagnostics *resolver.Diagnostics) *File {
	data, err := input.Bytes(fsys, name, input.MaxWritten)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		diagnostics.Errorf(resolver.Position{File: name}, "", "cannot read the file: %v", err)
		return nil
	}
	return Parse(name, data, diagnostics)
}

// Parse is [Load] for a file that has been read.
func Parse(name string, data []byte, diagnostics *resolver.Diagnostics) *File {
	fail := func(line int, format string, args ...any) *File {
		diagnostics.Errorf(resolver.Position{File: name, Line: line}, "", format, args...)
		return nil
	}
	text, encoding := input.Decode(data)
	if bytes.Contains(text, []byte("\r")) && !bytes.Contains(text, []byte("\n")) {
		// The first comment would swallow the rest of the file.
		return fail(1, "the lines end in a lone CR; save the file with LF or CRLF")
	}
	tokens, offset := measure(text)
	if tokens > maxTokens {
		return fail(input.LineAt(text, offset), "the file has more than the limit of %d tokens; split it", maxTokens)
	} else if offset >= 0 {
		return fail(input.LineAt(text, offset), "the expression is nested more than %d deep; split it", maxDepth)
	}
	syntax, err := build.Parse(name, text)
	if err == nil {
		return &File{syntax, text, encoding, tokens}
	}
	if line := input.ConflictLine(text); line > 0 {
		return fail(line, input.Conflict)
	}
	parse := build.ParseError{Message: err.Error()}
	errors.As(err, &parse)
	return fail(parse.Pos.Line, "invalid Starlark: %s", parse.Message)
}

// WarnOfEncoding warns if Bazel cannot read the file as it is saved.
func (f *File) WarnOfEncoding(diagnostics *resolver.Diagnostics) {
	if f.Encoding.HasMark() || f.Encoding.IsUTF16() {
		diagnostics.Warnf(resolver.Position{File: f.Path, Line: 1}, "", "Bazel cannot read a byte-order mark or UTF-16; save the file as plain UTF-8")
	}
}

// Pos returns the position at which an expression starts.
func (f *File) Pos(expr build.Expr) resolver.Position {
	start, _ := expr.Span()
	return resolver.Position{File: f.Path, Line: start.Line}
}

// Quote returns a string literal whose value is exactly text, spelled as buildifier leaves it.
func Quote(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == 0x7f || r == '"' || r == '\\' }) {
		return `"` + text + `"`
	}
	var out strings.Builder
	out.WriteByte('"')
	for _, c := range []byte(text) {
		if i := strings.IndexByte("\"\\\n\r\t", c); i >= 0 {
			out.WriteString(`\` + `"\nrt`[i:i+1])
		} else if c < ' ' || c == 0x7f {
			fmt.Fprintf(&out, `\%03o`, c)
		} else {
			out.WriteByte(c)
		}
	}
	out.WriteByte('"')
	return out.String()
}

// RuleNames returns the sorted names of a BUILD file's targets. A nil file has none.
func (f *File) RuleNames() []string {
	if f == nil {
		return nil
	}
	var names []string
	for _, rule := range f.Rules("") {
		if name := rule.ExplicitName(); name != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
