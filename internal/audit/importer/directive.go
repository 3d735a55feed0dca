package importer

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// settings returns what goes into an entry's lockstep_package directives.
func (im *importer) settings(e *entry) []string {
	var found []string
	if e.repo != strings.ToLower(e.key) {
		found = append(found, "name="+e.repo)
	}
	if label := im.buildFile(e); label != "" {
		found = append(found, "build_file="+quote(label))
	}
	for _, option := range e.build.Options {
		if !im.format.holdsOptions {
			found = append(found, "option="+quote(option))
		}
	}
	return found
}

// buildFile returns the label of an entry's BUILD file, or "". It stages the file if the pin has only its text.
func (im *importer) buildFile(e *entry) string {
	i := slices.IndexFunc(e.replaces, func(p pins.Pin) bool { return p.BuildFile+p.BuildFileContent != "" })
	if i < 0 {
		return ""
	}
	p := &e.replaces[i]
	switch {
	case !partial.Known(p.BuildFile, p.BuildFileContent) || strings.ContainsFunc(p.BuildFile, unicode.IsControl):
		im.lose(p, "its BUILD file cannot be evaluated; name one with build_file=")
		return ""
	case p.BuildFile != "" && !strings.Contains(p.BuildFile, "//"):
		return workspace.Label(".", strings.TrimPrefix(p.BuildFile, ":"))
	case p.BuildFile != "":
		return p.BuildFile
	}
	file := path.Join("third_party", e.repo+".BUILD")
	im.files = append(im.files, output.File{Path: file, Content: []byte(strings.Trim(p.BuildFileContent, "\n") + "\n")})
	return cmp.Or(im.Workspace.LabelOf(file), workspace.Label(".", file))
}

// quote returns a text as one word of a directive.
func quote(text string) string {
	if !strings.ContainsAny(text, " \t\"\\") {
		return text
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}

// addDirectives returns the change that appends directives to the root BUILD file, and keeps the rest of its text.
func (im *importer) addDirectives(directives []string) []output.Change {
	if len(directives) == 0 {
		return nil
	}
	name := cmp.Or(im.Workspace.BuildFile("."), "BUILD.bazel")
	old, err := fs.ReadFile(im.Disk, name) // project.Open has reported any fault but absence.
	text, encoding := input.Decode(old)
	lineEnd := input.LineEnd(text)
	added := string(text)
	for added != "" && !strings.HasSuffix(added, lineEnd+lineEnd) {
		added += lineEnd
	}
	for _, directive := range directives {
		added += "# gazelle:lockstep_" + directive + lineEnd
	}
	return []output.Change{{
		Old: output.File{Path: name, Content: old, Absent: err != nil},
		New: output.File{Path: name, Content: encoding.Encode([]byte(added))},
	}}
}
