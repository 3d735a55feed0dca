package edit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// Finish locks the edited packages if there is a lock, and returns all that must be written,
// with hints for those packages. If nothing was edited it returns no change.
func (s *Session) Finish(ctx context.Context) (project.Update, error) {
	if len(s.touched) == 0 {
		return project.Update{}, nil
	}
	locker := lock.Locker{Fetcher: s.fetcher, LocksAnEdit: true, Diagnostics: s.diagnostics}
	if s.CopiesRegistryPatches {
		if err := s.copyRegistryPatches(ctx, locker, s.touched); err != nil {
			return project.Update{}, err
		}
	}
	loaded, changes, err := s.generate(ctx, locker)
	if err != nil {
		return project.Update{}, err
	}
	loaded.Plan.Packages = loaded.Plan.Only(s.touched)
	return project.Update{Changes: changes, Hints: loaded.Hints()}, nil
}

// generate returns the edited project, and the changes to the manifests, the lock and the output.
func (s *Session) generate(ctx context.Context, locker lock.Locker) (*project.Loaded, []output.Change, error) {
	after := s.view(project.WithoutLock)
	if other := s.changedByAccident(after); other != nil {
		after.diagnostics.Errorf(other.Pos, other.Name,
			"the edit would change how this entry is read, since the dialect is told from the fields in use; "+
				"add \"# gazelle:lockstep_dialect NAME\" to the root BUILD file")
	}
	if after.diagnostics.HasErrors() {
		s.useLinesOnDisk(after.diagnostics)
		return nil, nil, s.require(after)
	}
	s.diagnostics.Add(after.diagnostics...)

	files := s.staged()
	if after.Lock == nil {
		s.fetcher.CheckPatches(ctx, plan.TreesOf(after.Plan.Only(s.touched)), s.diagnostics)
	} else {
		if err := s.lock(ctx, locker, after); err != nil {
			return nil, nil, err
		}
		files = append(files, output.File{Path: lockfile.Name, Content: after.Lock.Bytes()})
	}
	if err := after.Replan(nil, s.diagnostics); err != nil {
		return nil, nil, err
	}
	if s.RefreshesTargets {
		options := targets.Options{Fetcher: s.fetcher, Diagnostics: s.diagnostics}
		records, err := targets.Refresh(ctx, after.Loaded, s.touched, options)
		if err != nil {
			return nil, nil, err
		}
		files = append(files, records...)
	}
	changes, err := after.Changes(s.diagnostics, files...)
	if err != nil {
		return nil, nil, err
	}
	return after.Loaded, changes, s.checkUnchanged(changes)
}

// checkUnchanged fails if a change would replace a manifest that is no longer as it was read.
// Downloads take long enough for the user to save the file meanwhile.
func (s *Session) checkUnchanged(changes []output.Change) error {
	for _, change := range changes {
		if s.files.changedSinceRead(change.Old) {
			s.diagnostics.Errorf(resolver.Position{File: change.Old.Path}, "",
				"the file has changed while lockstep was working; run the command again")
		}
	}
	return project.Err(s.diagnostics)
}

// useLinesOnDisk corrects the line numbers of diagnostics about an edit that will not be written.
// The edit has moved lines, so a fault that the project had before gets the line that it has on disk.
func (s *Session) useLinesOnDisk(diagnostics resolver.Diagnostics) {
	var onDisk resolver.Diagnostics
	_, _ = s.project.Load(project.LoadOptions{Manifests: &s.manifests, Planning: project.WithoutLock}, &onDisk)
	lines := map[resolver.Diagnostic]int{}
	for _, d := range onDisk {
		line := d.Pos.Line
		d.Pos.Line = 0
		lines[d] = line
	}
	for i, d := range diagnostics {
		d.Pos.Line = 0
		diagnostics[i].Pos.Line = cmp.Or(lines[d], diagnostics[i].Pos.Line)
	}
}

// lock updates the entries of the edited packages, and drops those of the removed ones.
func (s *Session) lock(ctx context.Context, locker lock.Locker, after view) error {
	packages := after.Plan.Only(s.touched)
	if err := locker.Packages(ctx, after.Lock, packages); err != nil {
		// Locking stops at a package's first broken patch, and after an update the user needs to see them all.
		hasFailed := func(patch resolver.Patch) bool { return fetch.HasFailed(patch, *s.diagnostics) }
		broken := slices.DeleteFunc(packages, func(p *plan.Package) bool {
			return !slices.ContainsFunc(p.Patches, hasFailed)
		})
		s.fetcher.CheckPatches(ctx, plan.TreesOf(broken), s.diagnostics)
		return err
	}
	for _, key := range s.touched {
		if _, found := after.Package(key); !found {
			delete(after.Lock.Packages, key)
		}
	}
	return nil
}

// changedByAccident returns a package that the edits were not meant to change but do, or nil.
// That happens when a new field makes the resolver take a cpmfile.json for another dialect.
func (s *Session) changedByAccident(after view) *resolver.Package {
	if s.before.diagnostics.HasErrors() || after.diagnostics.HasErrors() {
		return nil
	}
	describeSource := func(p resolver.Package) string {
		text := fmt.Sprintln(p.Source.URL, p.Source.Hash, p.Source.HashURL, p.MinVersion, p.Source.Include)
		for _, platform := range p.Source.Platforms {
			text += platform.URL + "\n"
		}
		return text
	}
	old := map[string]string{}
	for _, p := range s.before.Packages {
		old[p.Name] = describeSource(p)
	}
	for _, p := range after.Packages {
		if was, found := old[p.Name]; found && was != describeSource(p) && !slices.Contains(s.touched, p.Name) {
			return &p
		}
	}
	return nil
}
