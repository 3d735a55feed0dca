package starlark

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Directive is a "# gazelle:key value" comment.
type Directive struct {
	Key, Value string
	Pos        resolver.Position
}

// Directives returns the directives that Gazelle would see in a BUILD file: comments on their own
// lines at the top level, and the lines of each directive_file. A missing or broken file has none.
func Directives(fsys fs.FS, name string, diagnostics *resolver.Diagnostics) []Directive {
	f := Load(fsys, name, diagnostics)
	if f == nil {
		return nil
	}
	f.WarnOfEncoding(diagnostics)
	var directives []Directive
	for _, stmt := range f.Stmt {
		for _, comment := range slices.Concat(stmt.Comment().Before, stmt.Comment().After) {
			text, isDirective := cutGazellePrefix(comment.Token)
			directive := parseDirective(text, resolver.Position{File: name, Line: comment.Start.Line})
			switch {
			case !isDirective || directive.Key == "":
			case directive.Key == "directive_file":
				directives = append(directives, readDirectiveFile(fsys, directive, diagnostics)...)
			default:
				directives = append(directives, directive)
			}
		}
	}
	return directives
}

// readDirectiveFile reads the file that a directive_file directive names. Each line
// holds one directive, and the "# gazelle:" before it is optional.
func readDirectiveFile(fsys fs.FS, include Directive, diagnostics *resolver.Diagnostics) []Directive {
	name := path.Join(path.Dir(include.Pos.File), include.Value)
	file, err := input.Read(fsys, name, input.MaxWritten)
	if err != nil {
		diagnostics.Errorf(include.Pos, "", "cannot read the directive_file %s: %v; correct its path", name, err)
	}
	input.Check(file, input.Program{}, "", diagnostics)
	var directives []Directive
	for i, line := range strings.Split(string(file.Text), "\n") {
		if rest, isDirective := cutGazellePrefix(line); isDirective {
			line = rest
		}
		directive := parseDirective(line, resolver.Position{File: name, Line: i + 1})
		if directive.Key != "" && directive.Key[0] != '#' {
			directives = append(directives, directive)
		}
	}
	return directives
}

// cutGazellePrefix returns what follows a comment's "# gazelle:", and whether it has that.
func cutGazellePrefix(comment string) (string, bool) {
	return strings.CutPrefix(commentText(comment), "gazelle:")
}

// commentText returns a comment without its "#" and the white space around the rest.
func commentText(comment string) string { return strings.TrimSpace(strings.TrimPrefix(comment, "#")) }

// parseDirective splits "key value" at the first white space. If the text starts with that, the key is empty.
func parseDirective(text string, pos resolver.Position) Directive {
	end := strings.IndexFunc(text+" ", unicode.IsSpace)
	return Directive{Key: text[:end], Value: strings.TrimSpace(text[end:]), Pos: pos}
}
