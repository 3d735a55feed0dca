package importer

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/charset"
	"github.com/lockstep-build/lockstep/internal/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/output"
	"github.com/lockstep-build/lockstep/internal/partial"
	"github.com/lockstep-build/lockstep/internal/pins"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// write words the entries as files, and compares them with the disk.
func (im *importer) write(entries []*entry) {
	table := object{}
	var directives []string
	for _, e := range entries {
		build := im.cmakeBuild(e)
		table[e.key] = im.format.entry(im, e, build)
		for _, setting := range im.settings(e, build) {
			directives = append(directives, "package "+e.key+" "+setting)
		}
		im.explain(e, build)
	}
	if im.format.table != "" {
		table = object{im.format.table: table}
	}
	var manifest bytes.Buffer
	encoder := json.NewEncoder(&manifest)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(table) // it holds only strings and booleans
	im.files = append(im.files, output.File{Path: im.File, Content: manifest.Bytes()})
	if len(im.Settings.Manifests) > 0 {
		directives = append(directives, "manifest "+im.File)
	}

	changes, err := output.Compare(im.Disk, im.files)
	for _, change := range changes {
		if !change.Old.Absent {
			im.Diagnostics.Errorf(resolver.Position{File: change.Old.Path}, "", "the file exists, and import never overwrites one; move it away")
		}
	}
	if err != nil {
		im.Diagnostics.Errorf(resolver.Position{}, "", "%v", err)
	}
	im.Result.Changes = slices.Concat(changes, im.addDirectives(directives))
}

// cmakeBuild returns what CMake's pin says of building, less the values that are not plain text.
func (im *importer) cmakeBuild(e *entry) pins.Build {
	if e.cmake == nil {
		return pins.Build{}
	}
	unfit := func(text string) bool {
		if partial.Known(text) && !strings.Contains(text, cmakeeval.Root) && !strings.ContainsFunc(text, unicode.IsControl) {
			return false
		}
		im.lose(e.cmake, "%q is known only when CMake runs", strings.ReplaceAll(partial.Show(text), cmakeeval.Root, "${CMAKE_SOURCE_DIR}"))
		return true
	}
	build := e.cmake.Build
	if build.Options = slices.DeleteFunc(slices.Clone(build.Options), unfit); len(build.Options) == 0 {
		build.Options = nil
	}
	if unfit(build.SourceSubdir) {
		build.SourceSubdir = ""
	}
	return build
}

// settings returns what goes into an entry's lockstep_package directives.
func (im *importer) settings(e *entry, build pins.Build) []string {
	var found []string
	if e.repo != strings.ToLower(e.key) {
		found = append(found, "name="+e.repo)
	}
	if label := im.buildFile(e); label != "" {
		found = append(found, "build_file="+quote(label))
	}
	for _, option := range build.Options {
		if !im.format.holdsOptions {
			found = append(found, "option="+quote(option))
		}
	}
	return found
}

// buildFile returns the label of an entry's BUILD file, which it writes if the pin has only its text.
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

// quote returns one word of a directive.
func quote(text string) string {
	if !strings.ContainsAny(text, " \t\"\\") {
		return text
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}

// addDirectives appends comments to the root BUILD file, and leaves all that it has as it is.
func (im *importer) addDirectives(directives []string) []output.Change {
	if len(directives) == 0 {
		return nil
	}
	name := cmp.Or(im.Workspace.BuildFile("."), "BUILD.bazel")
	old, err := fs.ReadFile(im.Disk, name) // project.Open has reported any fault but absence
	text, encoding := charset.Decode(old)
	lineEnd := "\n"
	if bytes.Contains(text, []byte("\r\n")) {
		lineEnd = "\r\n"
	}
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

// explain says what to do with an entry's old declarations, and what they have that it lacks.
func (im *importer) explain(e *entry, build pins.Build) {
	call := "lockstep_add(" + e.key + ")"
	if build.DownloadOnly {
		call = "lockstep_add(" + e.key + " DOWNLOAD_ONLY)"
	}
	for _, p := range e.replaces {
		step := fmt.Sprintf("delete the %s of %s", p.Form, nameOf(&p))
		if p.System == pins.CMake {
			step = fmt.Sprintf("replace the %s of %s with %s", p.Form, nameOf(&p), call)
		} else if p.Module != "" && p.Form != "bazel_dep" {
			step += ", and its bazel_dep"
		}
		im.Steps = append(im.Steps, p.Pos.String()+": "+step)

		for _, loss := range []struct {
			applies bool
			text    string
		}{
			{len(p.Unread) > 0, "the manifest has no place for " + strings.Join(p.Unread, ", ")},
			{p.Source == pins.Archive && len(p.URLs) > 1, "only one of its URLs is kept; a lockstep_mirror directive adds others"},
			{p.Source == pins.Registry, "the registry's patches and BUILD files no longer apply; if upstream has no BUILD file, name one with build_file="},
			{p.Module != "", "it stops being a module, so the modules that it needs must be declared, and another module may bring a second copy"},
			{p.System == pins.Bazel && p.Name != e.repo, "its repository is now @" + e.repo},
			{p.System == pins.Bazel && p.Source == pins.Archive && p.StripPrefix == "", "it has no strip_prefix; if the archive has a lone top folder, that is now stripped"},
			{p.Source != pins.Registry && p.Source != pins.Archive && e.source.Source == pins.Archive, "it is now an archive, which has no submodules and no history"},
			{p.NoSubmodules && e.source.Source != pins.Archive, "its submodules, if it has any, are now fetched"},
			{p.Form == "ExternalProject_Add", "it was a build of its own, and lockstep_add makes it a sub-directory"},
			{p.System == pins.CMake && !slices.Equal(p.Options, e.cmake.Options), "its options give way to another declaration's"},
		} {
			if loss.applies {
				im.lose(&p, "%s", loss.text)
			}
		}
	}
}
