package importer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// examine locks the entries that are new to it, and leaves each whose tree shows that a build would change.
func (a *applier) examine(ctx context.Context, loaded *project.Loaded, entries []*entry) {
	entries = slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool {
		_, isExamined := a.locked[e.key]
		return isExamined
	})
	var packages []*plan.Package
	for _, e := range entries {
		a.locked[e.key] = nil
		packages = append(packages, loaded.Plan.Only([]string{e.key})...)
	}
	failures := a.download(ctx, packages)
	locker := lock.Locker{Fetcher: a.Fetcher, Revisions: map[string]string{}, Diagnostics: new(resolver.Diagnostics)}
	var reached []*plan.Package
	for i, e := range entries {
		if failure := failures[e.key]; failure.isMissing {
			a.leave(e, about(e.place(), "its source is missing, so it could not be locked: "+failure.text))
		} else if failure.text != "" {
			a.checkUnlocked(e, packages[i], failure.text)
		} else if a.chooseRevision(ctx, e, packages[i], locker.Revisions); !e.isLeft {
			reached = append(reached, packages[i])
		}
	}
	made := lockfile.New()
	if old := a.lockWith(nil); old != nil {
		made = old
	}
	if err := locker.Packages(ctx, made, reached); err != nil && !errors.Is(err, project.ErrReported) {
		a.Diagnostics.Errorf(resolver.Position{}, "", "%v", err)
	}
	a.blame(entries, *locker.Diagnostics)
	a.warnings = append(a.warnings, *locker.Diagnostics...)
	for i, e := range entries {
		if locked := made.Get(e.key, ""); !e.isLeft && locked != nil && slices.Contains(reached, packages[i]) {
			a.locked[e.key] = locked
			if why := a.changeIn(ctx, e, packages[i], locked); why != nil {
				a.leave(e, why)
			}
		}
	}
}

// A downloadFailure says why a package's source cannot be had.
type downloadFailure struct {
	text string
	// isMissing reports that every server has just said that it has no such file, so a later lock would fail too.
	isMissing bool
}

// download gets the packages' sources, and returns why it cannot, by key.
func (a *applier) download(ctx context.Context, packages []*plan.Package) map[string]downloadFailure {
	var faults resolver.Diagnostics
	trees := plan.TreesOf(packages)
	isMissing := make([]bool, len(trees))
	fetch.Each(ctx, trees, &faults, func(i int, tree *plan.Tree, _ *resolver.Diagnostics) error {
		_, err := a.Fetcher.ConfirmedSource(ctx, tree)
		isMissing[i] = errors.Is(err, store.ErrNotFound) && !a.Fetcher.Files.Offline
		if registry := tree.Package.Registry; registry != nil && err == nil {
			_, err = a.Fetcher.ModuleVersions(ctx, registry)
		}
		return err
	})
	failures := map[string]downloadFailure{}
	for _, fault := range faults {
		i := slices.IndexFunc(trees, func(tree *plan.Tree) bool { return tree.String() == fault.Package })
		failures[fault.Package] = downloadFailure{text: a.explainFailure(fault.Message), isMissing: i >= 0 && isMissing[i]}
	}
	return failures
}

// explainFailure returns a download's error as one line. Offline, its own remedy is for a package of the manifest.
func (a *applier) explainFailure(text string) string {
	if a.Fetcher.Files.Offline {
		return "run this without --offline"
	}
	return strings.Join(strings.Fields(text), " ")
}

// checkUnlocked leaves an entry that cannot be downloaded, unless each build plainly goes on fetching what it did.
func (a *applier) checkUnlocked(e *entry, pkg *plan.Package, failure string) {
	isAsBefore := func(p pins.Pin) bool {
		if p.Shadowed() {
			return true
		}
		if p.Source == pins.Registry {
			return !e.givesWay(&p) && e.bazelMove.override == nil // Its bazel_dep stays as it is until the lock.
		}
		archive := pkg.Trees[0].Archive
		hasSameTop := archive == nil || p.System == pins.CMake || stripsJust(&p, archive.TopKnown, archive.TopFolder)
		return p.Module == "" && isSameSource(&p, &e.source) && !e.givesWay(&p) && !p.NoSubmodules && hasSameTop
	}
	for _, p := range e.replaces {
		if !isAsBefore(p) {
			a.leave(e, about(&p, "only its files can show that the builds would stay the same: "+failure))
		}
	}
	if !a.Fetcher.Files.Offline {
		a.warnings.Warnf(e.place().Pos, e.key, "it is not locked: %s", failure)
	}
}

// isSameSource reports whether two pins of one revision fetch it in the same form.
func isSameSource(a, b *pins.Pin) bool {
	if a.Source != pins.Archive || b.Source != pins.Archive {
		return a.Source == b.Source
	}
	hasSameHash := a.Hash.Hex != "" && a.Hash == b.Hash
	return hasSameHash || slices.Contains(a.URLs, urlOf(b))
}

// stripsJust reports whether a pin's strip_prefix is an archive's top folder, if that is known.
func stripsJust(p *pins.Pin, isKnown bool, top string) bool {
	return isKnown && strings.TrimPrefix(p.StripPrefix, "./") == top
}

// changeIn says how a build would differ with an entry's locked tree, or returns nil.
func (a *applier) changeIn(ctx context.Context, e *entry, pkg *plan.Package, locked *lockfile.Entry) *note {
	choice := "; pass --prefer " + nameOf(e.place()) + "=" + string(e.source.System) + " to accept that"
	for _, p := range e.replaces {
		isChosen := e.prefer != "" && e.prefer != p.System
		switch {
		case p.Shadowed() || p.Source == pins.Registry || e.givesWay(&p):
		case p.NoSubmodules && locked.SubmoduleDepth > 0 && !isChosen:
			return about(&p, "it would get submodules, which it leaves out today; fetch them here first")
		case isSameSource(&p, &e.source):
			if p.System == pins.Bazel && p.Source == pins.Archive && !stripsJust(&p, true, locked.TopFolder) {
				return about(&p, fmt.Sprintf("its strip_prefix is not the archive's lone top folder (%q), "+
					"so its labels would change", locked.TopFolder)+stripOnlyTop)
			}
		case !isChosen:
			if digest, err := a.digestOf(ctx, e, p); err != nil {
				return about(&p, "its files cannot be compared with those of "+e.source.Pos.String()+": "+
					a.explainFailure(err.Error()))
			} else if digest != locked.Tree {
				return about(&p, fmt.Sprintf("it would get the %s of %s, which has other files than its %s",
					e.source.Source, e.source.Pos, p.Source)+choice)
			}
		}
	}
	return a.changeInside(ctx, e, pkg)
}

// digestOf returns the digest of the tree that a pin gives, by locking a manifest that has only that pin.
func (a *applier) digestOf(ctx context.Context, e *entry, p pins.Pin) (string, error) {
	scratch := *a.importer
	scratch.File = "versions.json"
	scratch.format = formats[scratch.File]
	scratch.files = nil
	rival := &entry{key: e.key, source: p, version: versionNumber(&p)}
	if p.Source == pins.Archive && p.Hash.Hex == "" {
		request := store.FileRequest{Name: e.key, Origin: urlOf(&p), URLs: a.Settings.Mirrors.Apply(urlOf(&p))}
		hash, err := a.Fetcher.Files.Hash(ctx, request, scratch.format.algorithm)
		if err != nil {
			return "", err
		}
		rival.source.Hash = hash
	}
	manifest := scratch.newManifest(jsonedit.Object{}.With(e.key, scratch.rapidsEntry(rival)))
	trial := *a.WithFiles(append(scratch.files, manifest))
	trial.Settings = settings.Settings{Out: a.Settings.Out, Mirrors: a.Settings.Mirrors}
	var faults resolver.Diagnostics
	options := project.LoadOptions{Manifests: scratch.withTarget(workspace.Manifests{}), Planning: project.WithoutLock}
	loaded, _ := trial.Load(options, &faults)
	made := lockfile.New()
	err := lock.Locker{Fetcher: a.Fetcher, Diagnostics: &faults}.Packages(ctx, made, loaded.Plan.Packages)
	for _, fault := range faults {
		if fault.Severity == resolver.Error {
			return "", errors.New(fault.Message)
		}
	}
	if err != nil {
		return "", err
	}
	return made.Get(e.key, "").Tree, nil
}
