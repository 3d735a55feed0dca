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

// maxDirectives bounds those of one BUILD file, with the files that it names.
const maxDirectives = 100_000

// A directiveReader collects the directives of one BUILD file.
type directiveReader struct {
	fsys        fs.FS
	diagnostics *resolver.Diagnostics
	directives  []Directive
	// count also has each directive_file, and size is the bytes of the files that those name.
	count, size int
}

// Directives returns the directives that Gazelle would see in a BUILD file: comments on their own
// lines at the top level, and the lines of each directive_file. A missing or broken file has none.
func Directives(fsys fs.FS, name string, diagnostics *resolver.Diagnostics) []Directive {
	f := Load(fsys, name, diagnostics)
	if f == nil {
		return nil
	}
	f.WarnOfEncoding(diagnostics)
	r := directiveReader{fsys: fsys, diagnostics: diagnostics}
	for _, stmt := range f.Stmt {
		for _, comment := range slices.Concat(stmt.Comment().Before, stmt.Comment().After) {
			text, isDirective := cutGazellePrefix(comment.Token)
			directive := parseDirective(text, resolver.Position{File: name, Line: comment.Start.Line})
			ok := true
			switch {
			case !isDirective || directive.Key == "":
			case directive.Key == "directive_file":
				ok = r.admit(directive) && r.readFile(directive)
			default:
				ok = r.add(directive)
			}
			if !ok {
				return nil
			}
		}
	}
	return r.directives
}

// admit counts a directive. Past the limit it reports that, and returns false.
func (r *directiveReader) admit(d Directive) bool {
	r.count++
	if r.count > maxDirectives {
		r.diagnostics.Errorf(d.Pos, "", "this is past the limit of %d directives; remove some", maxDirectives)
	}
	return r.count <= maxDirectives
}

// add is admit for a directive that is to be kept.
func (r *directiveReader) add(d Directive) bool {
	r.directives = append(r.directives, d)
	return r.admit(d)
}

// readFile reads the file that a directive_file directive names, and returns false past a limit.
// Each line holds one directive, and the "# gazelle:" before it is optional.
func (r *directiveReader) readFile(include Directive) bool {
	name := path.Join(path.Dir(include.Pos.File), include.Value)
	file, err := input.Read(r.fsys, name, input.MaxWritten)
	if err != nil {
		r.diagnostics.Errorf(include.Pos, "", "cannot read the directive_file %s: %v; correct its path", name, err)
	}
	r.size += len(file.Data)
	if r.size > input.MaxWritten {
		r.diagnostics.Errorf(include.Pos, "",
			"with this one, the directive files come to more than the limit of %d MiB; remove some", input.MaxWritten>>20)
		return false
	}
	input.Check(file, input.Program{}, "", r.diagnostics)
	pos := resolver.Position{File: name}
	for line := range strings.SplitSeq(string(file.Text), "\n") {
		pos.Line++
		if rest, isDirective := cutGazellePrefix(line); isDirective {
			line = rest
		}
		if directive := parseDirective(line, pos); directive.Key != "" && directive.Key[0] != '#' && !r.add(directive) {
			return false
		}
	}
	return true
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
