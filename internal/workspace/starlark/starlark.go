// Package starlark reads the Starlark files of a user's workspace, with their
// positions, and quotes text for the ones that lockstep writes.
package starlark

import (
	"bytes"
	"errors"
	"io/fs"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// A File is a parsed Starlark file.
type File struct {
	*build.File
	// Text is the file as UTF-8, which is what the syntax tree's offsets refer to.
	Text []byte
	// Encoding is how the file was saved.
	Encoding input.Encoding
	// Tokens is a rough count, by which a caller can bound the size of the trees that it holds.
	Tokens int
}

// Load reads and parses a file. It returns nil if the file is missing, which is
// no error, or once it has reported why the file cannot be read or parsed.
func Load(fsys fs.FS, name string, diagnostics *resolver.Diagnostics) *File {
	data, err := input.Bytes(fsys, name, input.MaxWritten)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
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
	}
	if offset >= 0 {
		return fail(input.LineAt(text, offset), "the expression is nested more than %d deep; split it", maxDepth)
	}
	syntax, err := build.Parse(name, text)
	if err == nil {
		return &File{File: syntax, Text: text, Encoding: encoding, Tokens: tokens}
	}
	if line := input.ConflictLine(text); line > 0 {
		return fail(line, input.Conflict)
	}
	// An error of another type keeps its whole text, and has no line.
	parseErr := build.ParseError{Message: err.Error()}
	errors.As(err, &parseErr)
	return fail(parseErr.Pos.Line, "invalid Starlark: %s", parseErr.Message)
}

// WarnOfEncoding warns if Bazel cannot read the file as it is saved.
func (f *File) WarnOfEncoding(diagnostics *resolver.Diagnostics) {
	const warning = "Bazel cannot read a byte-order mark or UTF-16; save the file as plain UTF-8"
	bazel := input.Program{UTF16Warning: warning, MarkWarning: warning}
	input.WarnOfEncoding(input.File{Name: f.Path, Encoding: f.Encoding}, bazel, "", diagnostics)
}

// Pos returns the position at which an expression starts.
func (f *File) Pos(expr build.Expr) resolver.Position {
	start, _ := expr.Span()
	return resolver.Position{File: f.Path, Line: start.Line}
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

// Constant returns the plain string that the file last assigns to a variable at its top level, or nil.
func (f *File) Constant(name string) *build.StringExpr {
	var value *build.StringExpr
	for _, stmt := range f.Stmt {
		if assignment, ok := stmt.(*build.AssignExpr); ok && build.FormatString(assignment.LHS) == name {
			value, _ = assignment.RHS.(*build.StringExpr)
		}
	}
	return value
}

// FirstArgument returns the string that a call gives its first parameter, by position or by keyword, or nil.
func FirstArgument(call *build.CallExpr, keyword string) *build.StringExpr {
	expr := build.NewRule(call).Attr(keyword)
	if expr == nil && len(call.List) > 0 {
		expr = call.List[0]
	}
	text, _ := expr.(*build.StringExpr)
	return text
}
