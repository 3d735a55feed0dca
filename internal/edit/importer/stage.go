package importer

import (
	"bytes"
	"io/fs"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// stage sets im.files to what the entries need: the manifest, the files beside it and the root BUILD file.
// It refuses each entry that those cannot hold.
func (im *importer) stage(entries []*entry) {
	im.files = nil
	var table jsonedit.Object
	var ofPackages, others []starlark.Directive
	for _, e := range entries {
		e.toDo = nil
		if !e.source.Manifest {
			e.build = im.cmakeBuild(e)
			table = table.With(e.key, im.format.entry(im, e))
		}
		ofPackages = append(ofPackages, im.packageDirectives(e)...)
		others = append(others, im.mirrorDirectives(e)...)
	}
	for _, file := range im.files {
		if _, err := fs.Stat(im.Disk, file.Path); err == nil {
			im.Diagnostics.Errorf(resolver.Position{File: file.Path}, "",
				"the file exists, and import never overwrites one; move it away")
		}
	}
	if len(table) > 0 {
		im.readBack(entries, table, ofPackages)
		im.files = append(im.files, im.manifestWith(table))
		if im.needsDirective() {
			others = append(others, settings.NewDirective("manifest", im.File))
		}
	}
	im.files = append(im.files, im.withDirectives(slices.Concat(ofPackages, others))...)
}

// newManifest returns a manifest that has just some entries.
func (im *importer) newManifest(table jsonedit.Object) output.File {
	if im.format.table != "" {
		table = jsonedit.Object{}.With(im.format.table, table)
	}
	document, _ := jsonedit.Parse(jsonedit.Marshal(table, "")) // What Marshal writes always parses.
	// A new manifest must be JSON for every tool. If this replaces a byte, readBack refuses its entry.
	return output.File{Path: im.File, Content: bytes.ToValidUTF8(document.Format(im.format.style), []byte("\uFFFD"))}
}

// manifestWith returns the manifest to write. One that exists keeps its text.
func (im *importer) manifestWith(table jsonedit.Object) output.File {
	fresh := im.newManifest(table)
	if !im.addsToManifest() {
		return fresh
	}
	source, _ := jsonedit.Parse(fresh.Content)
	old, _ := input.Bytes(im.Disk, im.File, input.MaxWritten) // The resolver has read it.
	document, err := jsonedit.Parse(old)
	for _, member := range table {
		place := append(strings.Fields(im.format.table), member.Key)
		if err == nil {
			err = document.Set(place, source.Copy(source.Get(place...)))
		}
	}
	if err != nil {
		im.Diagnostics.Errorf(resolver.Position{File: im.File}, "", "cannot add to the manifest: %v", err)
		return fresh
	}
	return output.File{Path: im.File, Content: document.Bytes()}
}

// needsDirective reports whether a new manifest has to be named, since there is no search or it would be missed.
func (im *importer) needsDirective() bool {
	if im.addsToManifest() || len(im.Settings.Manifests) > 0 {
		return !im.addsToManifest()
	}
	return im.manifests.Empty() && im.WithFiles(im.files).FindManifests(nil, new(resolver.Diagnostics)).Empty()
}

// withTarget returns some manifests, and the file to write.
func (im *importer) withTarget(manifests workspace.Manifests) *workspace.Manifests {
	if im.format.holdsOptions {
		manifests.CPMFiles = append(slices.Clone(manifests.CPMFiles), im.File)
	} else {
		manifests.Defaults = append(slices.Clone(manifests.Defaults), im.File)
	}
	return &manifests
}

// cmakeBuild returns what CMake's pin says of building, less the values that are not plain text.
// An edit leaves in each call what lockstep_add takes.
func (im *importer) cmakeBuild(e *entry) pins.Build {
	if e.cmake == nil {
		return pins.Build{}
	}
	build := e.cmake.Build
	if im.Apply {
		return pins.Build{SourceSubdir: build.SourceSubdir}
	}
	// dropped reports whether a value is left out, and records the loss.
	dropped := func(text string) bool {
		if isPlainValue(text) {
			return false
		}
		shown := strings.ReplaceAll(partial.Show(text), cmakeeval.Root, "${CMAKE_SOURCE_DIR}")
		e.lose(e.cmake, "%q is known only when CMake runs", shown)
		return true
	}
	build.Options = slices.DeleteFunc(slices.Clone(build.Options), dropped)
	if dropped(build.SourceSubdir) {
		build.SourceSubdir = ""
	}
	return build
}

// isPlainValue reports whether a manifest can hold one of CMake's values.
func isPlainValue(text string) bool {
	needsCMake := !partial.Known(text) || strings.Contains(text, cmakeeval.Root)
	// How many of the backslashes before a semicolon are left depends on the tool.
	return !needsCMake && !strings.Contains(text, `\;`) && !strings.ContainsFunc(text, unicode.IsControl)
}
