package audit

import (
	"cmp"
	"io/fs"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// waive marks the differences that the waivers accept, and warns of each waiver that does nothing.
func (r Result) waive(waivers []settings.Waiver, diagnostics *resolver.Diagnostics) {
	dependencies := r.Dependencies
	upstreams := make([]string, len(dependencies))
	for i, d := range dependencies {
		upstreams[i] = d.Upstream
	}
	indexes := map[string]int{}
	for i, name := range slices.Backward(upstreams) {
		indexes[strings.ToLower(name)] = i
	}
	didYouMean := message.Suggester(upstreams)
	for _, w := range waivers {
		name := upstream.Normalize(w.Upstream)
		warn := func(format string, args ...any) {
			diagnostics.Warnf(w.Pos, name, "the waiver no longer applies, since "+format, args...)
		}
		i, isPinned := indexes[strings.ToLower(name)]
		if !isPinned {
			warn("nothing pins this upstream; remove it%s", didYouMean(name))
			continue
		}
		d := &dependencies[i]
		// A waiver that lists versions does not cover a pin of another one.
		uncovered := slices.IndexFunc(d.Pins, func(p pins.Pin) bool {
			return w.Versions != nil && !d.Ignores(&p) && !slices.Contains(w.Versions, p.Version())
		})
		// A waiver also accepts a pin that bypasses the manifest, whatever the verdict.
		bypasses := r.hasBypass(d)
		switch {
		case d.Verdict == Agree && !bypasses:
			warn("the builds agree; remove it")
		case d.Only != "" && !bypasses:
			warn("%s; remove it", d.Reason)
		case uncovered >= 0:
			p := d.Pins[uncovered]
			warn("%s has %q; update its versions, or remove it", p.Pos, p.Version())
		default:
			// An unknown verdict takes the waiver too, since the builds may differ with --online.
			d.Waiver = w.Reason
		}
	}
}

// Bypasses reports whether a pin, in a project that has a manifest, goes around
// it. A module from the registry does so only if the manifest has its upstream,
// since Bazel's own rule sets belong in MODULE.bazel. One that registry= keeps never does,
// nor does a submodule that no build is seen to use, or what a CMake script outside the build downloads.
func (d *Dependency) Bypasses(p *pins.Pin) bool {
	isScriptsDownload := p.System == pins.CMake && p.Unreachable && p.Stays != ""
	if p.Manifest || p.KeptFor != "" || p.Use == pins.Unused || isScriptsDownload {
		return false
	}
	return p.Module == "" || d.manifestEntry() != nil
}

// hasBypass reports whether any of a dependency's pins goes around the project's manifest.
func (r Result) hasBypass(d *Dependency) bool {
	return r.HasManifest && slices.ContainsFunc(d.Pins, func(p pins.Pin) bool { return d.Bypasses(&p) })
}

// manifestEntry returns the first of the pins that comes from a manifest, or nil.
func (d *Dependency) manifestEntry() *pins.Pin {
	if i := slices.IndexFunc(d.Pins, func(p pins.Pin) bool { return p.Manifest }); i >= 0 {
		return &d.Pins[i]
	}
	return nil
}

// warnOfBypasses warns of each hand-written pin that goes around the project's manifest.
func warnOfBypasses(dependencies []Dependency, diagnostics *resolver.Diagnostics) {
	for _, d := range dependencies {
		for _, p := range d.Pins {
			if !d.Bypasses(&p) || d.Waiver != "" {
				continue
			}
			remedy := "move it there"
			if entry := d.manifestEntry(); entry != nil {
				remedy = "remove it, and use the entry at " + entry.Pos.String()
			}
			diagnostics.Warnf(p.Pos, partial.Show(p.Name), "this %s bypasses the manifest; %s", p.Form, remedy)
		}
	}
}

// warnOfStrays warns of the first URL of each project, in each file, that may be a pin and is not listed as one.
func warnOfStrays(strays []pins.Stray, diagnostics *resolver.Diagnostics) {
	seen := map[[2]string]bool{}
	for _, stray := range strays {
		if key := [2]string{stray.Pos.File, cmp.Or(stray.Project, stray.Pos.String())}; !seen[key] {
			seen[key] = true
			cause := "what fetches its URL is not followed"
			if stray.Project == "" {
				cause = "its URL cannot be evaluated"
			}
			diagnostics.Warnf(stray.Pos, stray.Project, "this may be a pin, but %s; if it is one, compare it by hand", cause)
		}
	}
}

// maxNested bounds the nested workspaces that are searched for pins. Each further one is taken to have some.
const maxNested = 8

// warnOfNested warns of each of the folders that has pins. They are in CMake's build, and were not read.
func warnOfNested(ws *workspace.Workspace, dirs []string, diagnostics *resolver.Diagnostics) {
	isDependency := func(p pins.Pin) bool { return !p.IsRuleSet() }
	for i, dir := range dirs {
		if fsys, err := fs.Sub(ws.FS, dir); err == nil && i < maxNested {
			set := pins.Scan(workspace.Open(fsys), settings.Settings{}, new(resolver.Diagnostics))
			if !slices.ContainsFunc(set.Pins, isDependency) {
				continue
			}
		}
		diagnostics.Warnf(resolver.Position{File: dir}, "",
			"CMake builds this folder, but its pins are not read, since it is a Bazel workspace of its own; "+
				`audit it with -C, or leave it out with "# gazelle:exclude %s"`, dir)
	}
}

// warnOfHashes warns of each hash that no download can have.
func warnOfHashes(all []pins.Pin, diagnostics *resolver.Diagnostics) {
	for _, p := range all {
		if function, known := cmaketext.Hashes[p.Hash.Algorithm]; known && len(p.Hash.Hex) != 2*function.Size() {
			diagnostics.Warnf(p.Pos, partial.Show(p.Name),
				"the hash has %d digits, but %s has %d, so the download will fail; copy the whole digest",
				len(p.Hash.Hex), p.Hash.Algorithm, 2*function.Size())
		}
	}
}
