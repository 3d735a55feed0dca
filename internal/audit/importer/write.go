package importer

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// write words the entries as files, and compares them with the disk.
func (im *importer) write(entries []*entry) {
	table := object{}
	var directives []string
	for _, e := range entries {
		e.build = im.cmakeBuild(e)
		table[e.key] = im.format.entry(im, e)
		for _, setting := range im.settings(e) {
			directives = append(directives, "package "+e.key+" "+setting)
		}
		im.explain(e)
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
	im.readBack(entries, directives)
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
		// How many of the backslashes before a semicolon are left depends on the tool.
		if partial.Known(text) && !strings.Contains(text, cmakeeval.Root) && !strings.Contains(text, `\;`) && !strings.ContainsFunc(text, unicode.IsControl) {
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
