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

	"github.com/lockstep-build/lockstep/internal/charset"
	"github.com/lockstep-build/lockstep/resolver"
)

// A File is a parsed Starlark file.
type File struct {
	*build.File
	// Text is what the syntax tree's offsets refer to.
	Text     []byte
	Encoding charset.Encoding
}

// Load parses a file. It returns nil if the file is missing, or after a fault.
func Load(fsys fs.FS, name string, diagnostics *resolver.Diagnostics) *File {
	data, err := fs.ReadFile(fsys, name)
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			diagnostics.Errorf(resolver.Position{File: name}, "", "%v", err)
		}
		return nil
	}
	text, encoding := charset.Decode(data)
	if bytes.Contains(text, []byte("\r")) && !bytes.Contains(text, []byte("\n")) {
		// The first comment would swallow the rest of the file.
		diagnostics.Errorf(resolver.Position{File: name, Line: 1}, "", "the lines end in a lone CR; save the file with LF or CRLF")
		return nil
	}
	syntax, err := build.Parse(name, text)
	if err != nil {
		pos, cause := resolver.Position{File: name}, err.Error()
		var parse build.ParseError
		if errors.As(err, &parse) {
			pos.Line, cause = parse.Pos.Line, parse.Message
		}
		diagnostics.Errorf(pos, "", "invalid Starlark: %s", cause)
		return nil
	}
	return &File{syntax, text, encoding}
}

// Pos returns the position at which an expression starts.
func (f *File) Pos(expr build.Expr) resolver.Position {
	start, _ := expr.Span()
	return resolver.Position{File: f.Path, Line: start.Line}
}

// A Directive is a "# gazelle:key value" comment.
type Directive struct {
	Key, Value string
	Pos        resolver.Position
}

// Directives returns those that Gazelle would see: comments on their own lines
// at the top level. A nil file has none.
func (f *File) Directives() []Directive {
	if f == nil {
		return nil
	}
	var directives []Directive
	for _, stmt := range f.Stmt {
		for _, comments := range [][]build.Comment{stmt.Comment().Before, stmt.Comment().After} {
			for _, comment := range comments {
				text, ok := strings.CutPrefix(strings.TrimSpace(strings.TrimPrefix(comment.Token, "#")), "gazelle:")
				if words := strings.Fields(text); ok && len(words) > 0 && strings.HasPrefix(text, words[0]) {
					pos := resolver.Position{File: f.Path, Line: comment.Start.Line}
					directives = append(directives, Directive{words[0], strings.TrimSpace(text[len(words[0]):]), pos})
				}
			}
		}
	}
	return directives
}

// Quote returns a string literal whose value is exactly text, spelled as buildifier leaves it.
func Quote(text string) string {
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
