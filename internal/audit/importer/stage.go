package importer

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// stage turns the entries into the result's changes: the manifest, the files beside it and the directives.
func (im *importer) stage(entries []*entry) {
	var table jsonedit.Object
	var directives []string
	for _, e := range entries {
		e.build = im.cmakeBuild(e)
		table = table.With(e.key, im.format.entry(im, e))
		for _, setting := range im.settings(e) {
			directives = append(directives, "package "+e.key+" "+setting)
		}
		im.explain(e)
	}
	if im.format.table != "" {
		table = jsonedit.Object{}.With(im.format.table, table)
	}
	document, _ := jsonedit.Parse(jsonedit.Marshal(table, "")) // What Marshal writes always parses.
	// A new manifest must be JSON for every tool. If this replaces a byte, readBack refuses its entry.
	content := bytes.ToValidUTF8(document.Format(im.format.style), []byte("\uFFFD"))
	im.files = append(im.files, output.File{Path: im.File, Content: content})
	im.readBack(entries, directives)
	if len(im.Settings.Manifests) > 0 {
		directives = append(directives, "manifest "+im.File)
	}

	changes, err := output.Compare(im.Disk, im.files)
	for _, change := range changes {
		if !change.Old.Absent {
			im.Diagnostics.Errorf(resolver.Position{File: change.Old.Path}, "",
				"the file exists, and import never overwrites one; move it away")
		}
	}
	if err != nil {
		im.Diagnostics.Errorf(resolver.Position{}, "", "%v", err)
	}
	im.Changes = slices.Concat(changes, im.addDirectives(directives))
}

// cmakeBuild returns what CMake's pin says of building, less the values that are not plain text.
func (im *importer) cmakeBuild(e *entry) pins.Build {
	if e.cmake == nil {
		return pins.Build{}
	}
	// dropped reports whether a value is left out, and records the loss.
	dropped := func(text string) bool {
		needsCMake := !partial.Known(text) || strings.Contains(text, cmakeeval.Root)
		// How many of the backslashes before a semicolon are left depends on the tool.
		if !needsCMake && !strings.Contains(text, `\;`) && !strings.ContainsFunc(text, unicode.IsControl) {
			return false
		}
		shown := strings.ReplaceAll(partial.Show(text), cmakeeval.Root, "${CMAKE_SOURCE_DIR}")
		im.lose(e.cmake, "%q is known only when CMake runs", shown)
		return true
	}
	build := e.cmake.Build
	build.Options = slices.DeleteFunc(slices.Clone(build.Options), dropped)
	if dropped(build.SourceSubdir) {
		build.SourceSubdir = ""
	}
	return build
}
