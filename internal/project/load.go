package project

import (
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/cpmfile"
	"github.com/lockstep-build/lockstep/resolver/rapids"
)

// Planning says which plan [Project.Load] makes.
type Planning int

const (
	// WithLock is the plan that the builds get, with the facts of each current lock entry.
	WithLock Planning = iota
	// WithoutLock has only what the manifests say. It is for making lock entries, and for checking an edit.
	WithoutLock
	// NoPlan is for work that only reads the manifests, and that a fault in a plan must not stop.
	NoPlan
)

// LoadOptions vary [Project.Load]. The zero value loads the project as "generate" does.
type LoadOptions struct {
	// Manifests take the place of a search, unless they are nil.
	Manifests *workspace.Manifests
	Planning  Planning
	// PlanKeys, if there are any, limit the plan to those packages, so that a fault in the plan of another stops nothing.
	PlanKeys []string
}

// Loaded is a project with its manifests, their packages and the plan for them.
type Loaded struct {
	*Project
	Manifests workspace.Manifests
	// Packages are sorted by key, and have the per-package settings applied.
	Packages []resolver.Package
	// Plan is nil for NoPlan. After an error it has no package.
	Plan *plan.Plan
}

// Load finds the manifests, resolves them and plans their packages. It goes on after an
// error, to report every fault, and then returns what it could make with [ErrReported].
func (p *Project) Load(options LoadOptions, diagnostics *resolver.Diagnostics) (*Loaded, error) {
	l := &Loaded{Project: p}
	switch early := p.early; {
	case options.Manifests != nil:
		l.Manifests = *options.Manifests
		l.Packages = p.resolve(l.Manifests, diagnostics)
	case early != nil:
		p.early = nil
		l.Manifests = early.manifests
		l.Packages = early.packages
		diagnostics.Add(early.diagnostics...)
	default:
		l.Manifests = p.FindManifests(nil, diagnostics)
		l.Packages = p.resolve(l.Manifests, diagnostics)
	}
	switch options.Planning {
	case WithLock:
		l.plan(p.Lock, options.PlanKeys, diagnostics)
	case WithoutLock:
		l.plan(nil, options.PlanKeys, diagnostics)
	}
	return l, Err(diagnostics)
}

// Replan makes the plan again, with the lock as it is now, and as if the given files were written.
func (l *Loaded) Replan(files []output.File, diagnostics *resolver.Diagnostics) error {
	l.Project = l.WithFiles(files)
	l.plan(l.Lock, nil, diagnostics)
	return Err(diagnostics)
}

// plan sets l.Plan. After an error it still plans the packages that have none, so that one run reports
// their faults too, and then empties the plan.
func (l *Loaded) plan(lock *lockfile.File, keys []string, diagnostics *resolver.Diagnostics) {
	broken := map[string]bool{}
	for _, d := range *diagnostics {
		broken[d.Package] = broken[d.Package] || d.Severity == resolver.Error
	}
	isLeftOut := func(p resolver.Package) bool {
		isUnwanted := len(keys) > 0 && !slices.Contains(keys, p.Name)
		return isUnwanted || broken[p.Name]
	}
	packages := l.Packages
	if slices.ContainsFunc(packages, isLeftOut) {
		packages = slices.DeleteFunc(slices.Clone(packages), isLeftOut)
	}
	l.Plan = plan.New(l.Workspace, l.Settings, lock, packages, diagnostics)
	if diagnostics.HasErrors() {
		l.Plan.Packages = nil
	}
}

// resolve returns the packages of the manifests, with the per-package settings applied.
func (p *Project) resolve(manifests workspace.Manifests, diagnostics *resolver.Diagnostics) []resolver.Package {
	return p.resolveNoting(manifests, nil, diagnostics)
}

// UnsetVars returns the sorted names of the placeholders that have no value, in the packages that are not ignored.
func (p *Project) UnsetVars(manifests workspace.Manifests) []string {
	unset := map[string]bool{}
	note := func(key, variable string) {
		if !p.Settings.Packages[key].Ignore {
			unset[variable] = true
		}
	}
	p.resolveNoting(manifests, note, new(resolver.Diagnostics))
	return slices.Sorted(maps.Keys(unset))
}

// resolveNoting is resolve, with a function for [rapids.Manifests.NoteUnset].
func (p *Project) resolveNoting(
	manifests workspace.Manifests, noteUnset func(key, variable string), diagnostics *resolver.Diagnostics,
) []resolver.Package {
	fsys := p.addDefaults(&manifests, diagnostics)
	if manifests.Empty() && !diagnostics.HasErrors() {
		diagnostics.Errorf(resolver.Position{}, "",
			"found no cpmfile.json, and no versions.json with \"packages\", below %s; "+
				"run `lockstep init`, name one with --manifest, or give -C the project's root", p.Disk)
	}
	options := resolver.Options{Ignore: map[string]bool{}, Prefer: map[string]string{}}
	prebuilt := map[string]bool{}
	for key, chosen := range p.Settings.Packages {
		options.Ignore[key] = chosen.Ignore
		options.Prefer[key] = chosen.Manifest
		prebuilt[key] = chosen.Prebuilt
	}
	packages, found := resolver.Resolve(fsys, options,
		cpmfile.Manifests{Files: manifests.CPMFiles, Dialect: p.Settings.Dialect},
		rapids.Manifests{
			Defaults:  manifests.Defaults,
			Overrides: manifests.Overrides,
			Vars:      p.Settings.Vars,
			LookupEnv: p.lookupEnv,
			Prebuilt:  prebuilt,
			NoteUnset: noteUnset,
		},
	)
	diagnostics.Add(found...)

	unused := maps.Clone(p.Settings.Packages)
	for i, pkg := range packages {
		packages[i].Options = append(slices.Clip(pkg.Options), unused[pkg.Name].Options...)
		if words := unused[pkg.Name].FindArgs; words != "" {
			packages[i].FindArgs = strings.Fields(words)
			packages[i].Lookup.Version = ""
		}
		delete(unused, pkg.Name)
		p.learnSecrets(&packages[i].Source)
	}
	limitWords(packages, diagnostics)
	if diagnostics.HasErrors() {
		return packages // A key may be missing only because of that error.
	}
	if len(unused) == 0 {
		return packages
	}
	didYouMean := message.Suggester(keysOf(packages))
	for _, key := range slices.Sorted(maps.Keys(unused)) {
		if chosen := unused[key]; !chosen.Ignore {
			diagnostics.Warnf(chosen.Pos, key, "no manifest has this key, so the directive does nothing%s", didYouMean(key))
		}
	}
	return packages
}
