// Package importer turns hand-written pins into a manifest, with the patches,
// BUILD files and directives that make each dependency behave as it did.
package importer

import (
	"context"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// Options are the user's choices.
type Options struct {
	// File is the manifest to write, whose base name gives its format.
	File string
	// Prefer is the build whose pin is taken where the two do not agree, or "".
	Prefer pins.System
	// Refs looks up tags online, to compare them with commits. It is nil for an offline run.
	Refs *audit.Refs
	// Fetcher downloads an archive whose hash the manifest needs and no pin has.
	Fetcher *fetch.Fetcher
}

// A Result is an import that is yet to be written.
type Result struct {
	Changes []output.Change
	// Steps say what to do with each declaration that the manifest replaces.
	Steps []string
	// Losses say what was not carried over.
	Losses []string
}

// An importer holds the state of one run.
type importer struct {
	*project.Project
	Options
	Result
	Diagnostics *resolver.Diagnostics
	format      format
	// files are the new files so far, none of which may exist on disk.
	files []output.File
}

// Run works out an import, and writes nothing. It adds its faults to the diagnostics.
func Run(ctx context.Context, p *project.Project, options Options, diagnostics *resolver.Diagnostics) (Result, error) {
	im := importer{Project: p, Options: options, Diagnostics: diagnostics}
	im.checkTarget()
	if err := project.Err(diagnostics); err != nil {
		return Result{}, err
	}
	set, _ := audit.Read(p, diagnostics)
	if err := project.Err(diagnostics); err != nil {
		return Result{}, err
	}
	var entries []*entry
	for _, d := range audit.Compare(set, options.Refs) {
		entries = append(entries, im.choose(&d)...)
	}
	entries = im.assignNames(entries, set.Pins)
	if len(entries) == 0 && !diagnostics.HasErrors() {
		lines := append([]string{"found no pin to import; `lockstep audit` lists what there is"}, im.Losses...)
		diagnostics.Errorf(resolver.Position{}, "", "%s", strings.Join(lines, "\n  "))
	}
	// Nothing is downloaded for an import that cannot succeed.
	for _, e := range entries {
		if !diagnostics.HasErrors() {
			im.completeHash(ctx, e)
		}
	}
	if err := project.Err(diagnostics); err != nil {
		return Result{}, err
	}
	im.stage(entries)
	slices.Sort(im.Losses)
	im.Losses = slices.Compact(im.Losses)
	return im.Result, project.Err(diagnostics)
}

// checkTarget sets the format from the name of the file to write, and reports a file that import must not write.
func (im *importer) checkTarget() {
	pos := resolver.Position{File: im.File}
	format, known := formats[path.Base(im.File)]
	if !known || !fs.ValidPath(im.File) {
		im.Diagnostics.Errorf(pos, "",
			"import writes a versions.json or a cpmfile.json below the project's root; name one of those")
		return
	}
	im.format = format
	existing := im.FindManifests(nil, im.Diagnostics)
	rapidsFiles := slices.Concat(existing.Defaults, existing.Overrides)
	if _, err := fs.Stat(im.Disk, im.File); err == nil {
		im.Diagnostics.Errorf(pos, "", "the file exists, and import never overwrites one; move it away, or name another")
	} else if !format.holdsOptions && len(rapidsFiles) > 0 {
		im.Diagnostics.Errorf(pos, "", "the project has %s already, and a second such file would be ambiguous; "+
			"add the pins to that one, or import to a cpmfile.json", rapidsFiles[0])
	}
}

// refuse reports a pin that cannot be imported, and so fails the run.
func (im *importer) refuse(p *pins.Pin, cause string) {
	im.Diagnostics.Errorf(p.Pos, nameOf(p),
		`%s. To leave it out, add "# gazelle:lockstep_package %s ignore=true" to the root BUILD file`,
		cause, quote(nameOf(p)))
}

// leave records a pin that is not imported, though the others are.
func (im *importer) leave(p *pins.Pin, cause string) { im.lose(p, "left as it is, since %s", cause) }

// lose records something that the manifest will not hold.
func (im *importer) lose(p *pins.Pin, format string, args ...any) {
	im.Losses = append(im.Losses, fmt.Sprintf("%s: %s: %s", p.Pos, nameOf(p), fmt.Sprintf(format, args...)))
}
