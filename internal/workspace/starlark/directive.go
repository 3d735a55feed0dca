package starlark

import (
	"io/fs"
	"path"
	"strings"
	"unicode"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Directive is a "# gazelle:key value" comment.
type Directive struct {
	Key, Value string
	Pos        resolver.Position
}

// Directives returns those that Gazelle would see in a BUILD file: comments on
// their own lines at the top level, and the lines of each directive_file.
func Directives(fsys fs.FS, name string, diagnostics *resolver.Diagnostics) []Directive {
	f := Load(fsys, name, diagnostics)
	if f == nil {
		return nil
	}
	f.WarnOfEncoding(diagnostics)
	var directives []Directive
	for _, stmt := range f.Stmt {
		for _, comments := range [][]build.Comment{stmt.Comment().Before, stmt.Comment().After} {
			for _, comment := range comments {
				text, marked := cutMark(comment.Token)
				switch d := parseDirective(text, resolver.Position{File: name, Line: comment.Start.Line}); {
				case !marked || d.Key == "":
				case d.Key == "directive_file":
					directives = append(directives, readDirectiveFile(fsys, d, diagnostics)...)
				default:
					directives = append(directives, d)
				}
			}
		}
	}
	return directives
}

// readDirectiveFile reads one directive a line. The "# gazelle:" before it is optional.
func readDirectiveFile(fsys fs.FS, named Directive, diagnostics *resolver.Diagnostics) []Directive {
	name := path.Join(path.Dir(named.Pos.File), named.Value)
	data, err := input.Bytes(fsys, name, input.MaxWritten)
	if err != nil {
		diagnostics.Errorf(named.Pos, "", "cannot read the directive_file %s: %v; correct its path", name, err)
	}
	text, _ := input.Decode(data)
	if line := input.ConflictLine(text); line > 0 {
		diagnostics.Errorf(resolver.Position{File: name, Line: line}, "", input.Conflict)
	}
	var directives []Directive
	for i, line := range strings.Split(string(text), "\n") {
		if rest, marked := cutMark(line); marked {
			line = rest
		}
		if d := parseDirective(line, resolver.Position{File: name, Line: i + 1}); d.Key != "" && d.Key[0] != '#' {
			directives = append(directives, d)
		}
	}
	return directives
}

// cutMark returns what follows a comment's "# gazelle:", and whether it has that.
func cutMark(comment string) (string, bool) {
	return strings.CutPrefix(strings.TrimSpace(strings.TrimPrefix(comment, "#")), "gazelle:")
}

func parseDirective(text string, pos resolver.Position) Directive {
	end := strings.IndexFunc(text+" ", unicode.IsSpace)
	return Directive{text[:end], strings.TrimSpace(text[end:]), pos}
}
