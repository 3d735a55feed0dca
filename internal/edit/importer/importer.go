// Package importer turns hand-written pins into a manifest, with the patches,
// BUILD files and directives that make each dependency behave as it did.
//
// It can also edit the declarations. A dependency then moves whole or not at all: its edits are planned on the
// syntax trees of both builds, and its tree is downloaded and compared. Whatever stands in the way is reported.
package importer

import (
	"cmp"
	"context"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// Options are the user's choices.
type Options struct {
	// File is the manifest to write or to add to, whose base name gives its format. If it is "", it is a versions.json.
	File string
	// Apply also edits the declarations, locks the packages and generates.
	Apply bool
	// Only names the dependencies to import. If it is empty, all are.
	Only []string
	// Prefer has, by a dependency's name, the build whose pin is taken where the two do not agree.
	// That of "" is for all the others.
	Prefer map[string]pins.System
	// Refs looks up tags online, to compare them with commits. It is nil for an offline run.
	Refs *audit.Refs
	// Fetcher downloads an archive whose hash the manifest needs and no pin has, and whatever Apply locks.
	Fetcher *fetch.Fetcher
}

// A Result is an import that is yet to be written.
type Result struct {
	Changes []output.Change
	// Manifest is the file that has the entries, and Keys are theirs.
	Manifest string
	Keys     []string
	// Left says why each dependency that is not imported stays as it is, and what to do about that.
	Left []string
	// Losses say what an import with no edits has not carried over.
	Losses []string
	// Removals say what such an import leaves to do with each old declaration.
	Removals []string
	// Steps say what else is still to be done for the imported dependencies.
	Steps []string
}

// An importer holds the state of one run.
type importer struct {
	*project.Project
	Options
	Diagnostics *resolver.Diagnostics
	format      format
	// manifests are those that the project has already.
	manifests workspace.Manifests
	// pins are all that the project has, whether or not they are imported.
	pins  []pins.Pin
	cmake *cmakeCode
	bazel *bazelCode
	// others is filled by otherTexts.
	others map[string]string
	// readInside names, for each variable of the project's, a file of an examined package that may read it.
	readInside map[string]string
	// left has a note for each dependency that stays as it is.
	left []note
	// skipped has one for each that needs no import.
	skipped []note
	// files are those that the latest call of stage has made.
	files []output.File
}

// Run works out an import, and writes nothing. It adds its faults to the diagnostics.
func Run(ctx context.Context, p *project.Project, options Options, diagnostics *resolver.Diagnostics) (Result, error) {
	im := &importer{Project: p, Options: options, Diagnostics: diagnostics, readInside: map[string]string{}}
	im.checkTarget()
	if err := project.Err(diagnostics); err != nil {
		return Result{}, err
	}
	set, _ := audit.Read(p, diagnostics)
	if err := project.Err(diagnostics); err != nil {
		return Result{}, err
	}
	entries := im.plan(set)
	// Nothing is downloaded for an import that cannot succeed.
	for _, e := range entries {
		if !diagnostics.HasErrors() {
			im.completeHash(ctx, e, &e.source)
		}
	}
	if err := project.Err(diagnostics); err != nil {
		return Result{}, err
	}
	var result Result
	if im.Apply {
		result = im.apply(ctx, entries)
	} else if len(entries) > 0 {
		result = im.describe(entries)
	}
	result.Manifest = im.File
	result.Left = lines(im.left)
	isRepeat := im.Apply && len(im.Only) == 0 && !im.manifests.Empty()
	if len(result.Keys) == 0 && !isRepeat && !diagnostics.HasErrors() {
		diagnostics.Errorf(resolver.Position{}, "", "%s", im.whyNothing())
	}
	return result, project.Err(diagnostics)
}

// whyNothing says why a run has imported no dependency.
func (im *importer) whyNothing() string {
	reasons := lines(im.left)
	heading := "nothing is imported, since each pin has to stay as it is for now:"
	if len(reasons) == 0 {
		reasons = lines(im.skipped)
		heading = "nothing is imported, since no pin needs it:"
	}
	if len(reasons) == 0 {
		return "found no pin to import; `lockstep audit` lists what there is"
	}
	return strings.Join(slices.Insert(reasons, 0, heading), "\n  ")
}

// plan returns the entries for the chosen dependencies, with their names and their moves.
func (im *importer) plan(set pins.Set) []*entry {
	im.pins = set.Pins
	im.cmake = readCMake(im.Workspace.FS, set.Code.CMake)
	im.bazel = readBazel(im.Workspace, set.Code.Calls)
	var entries []*entry
	for _, d := range im.chosen(audit.Compare(set, im.Refs)) {
		entries = append(entries, im.choose(&d, set)...)
	}
	for _, e := range entries {
		im.planMoves(e)
	}
	return im.assignNames(remaining(entries))
}

// checkTarget sets the file to write and its format, and reports a file that import must not write.
func (im *importer) checkTarget() {
	im.manifests = im.FindManifests(nil, im.Diagnostics)
	rapidsFiles := slices.Concat(im.manifests.Defaults, im.manifests.Overrides)
	if len(rapidsFiles) == 1 && path.Base(rapidsFiles[0]) == "versions.json" {
		im.File = cmp.Or(im.File, rapidsFiles[0])
	}
	im.File = cmp.Or(im.File, "versions.json")
	pos := resolver.Position{File: im.File}
	format, known := formats[path.Base(im.File)]
	im.format = format
	_, err := fs.Stat(im.Disk, im.File)
	switch {
	case !known || !fs.ValidPath(im.File):
		im.Diagnostics.Errorf(pos, "",
			"import writes a versions.json or a cpmfile.json below the project's root; name one of those")
	case im.addsToManifest():
	case err == nil:
		im.Diagnostics.Errorf(pos, "", "the file exists, and is not one of the project's manifests; "+
			"move it away, or name another")
	case !format.holdsOptions && len(rapidsFiles) > 0:
		im.Diagnostics.Errorf(pos, "", "the project has %s already, and a second such file would be ambiguous; "+
			"add the pins to that one, or import to a cpmfile.json", rapidsFiles[0])
	}
}

// addsToManifest reports whether the file to write is one of the project's manifests.
func (im *importer) addsToManifest() bool {
	return slices.Contains(slices.Concat(im.manifests.CPMFiles, im.manifests.Defaults, im.manifests.Overrides), im.File)
}

// refuse reports a pin that no manifest can hold. That fails a run with no edits, whose user would delete the pin.
func (im *importer) refuse(e *entry, p *pins.Pin, cause string) {
	if im.Apply {
		im.leave(e, about(p, cause))
		return
	}
	im.Diagnostics.Errorf(p.Pos, nameOf(p),
		`%s. To leave it out, add "# gazelle:lockstep_package %s ignore=true" to the root BUILD file`,
		cause, settings.Quote(nameOf(p)))
}

// leave records why an entry is not imported, though the others are. Only the first reason counts.
func (im *importer) leave(e *entry, why *note) {
	if !e.isLeft {
		im.left = append(im.left, *why)
	}
	e.isLeft = true
}

// remaining returns the entries that have not been left.
func remaining(entries []*entry) []*entry {
	return slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool { return e.isLeft })
}
