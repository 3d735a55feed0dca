package edit

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// Changes locks the edited packages if there is a lock, and returns all that
// must be written, with hints on what to do next for them.
func (s *Session) Changes(ctx context.Context) (changes []output.Change, hints []string) {
	if s.project.Failed() || len(s.touched) == 0 {
		return nil, nil
	}
	planned, changes := s.finish(ctx)
	if s.project.Failed() {
		return nil, nil
	}
	planned.Packages = only(planned.Packages, s.touched)
	return changes, planned.Hints()
}

func (s *Session) finish(ctx context.Context) (*plan.Plan, []output.Change) {
	after := s.view()
	defer func() { s.project.Diagnostics = append(s.project.Diagnostics, after.Diagnostics...) }()
	if bystander := s.changedBystander(after); bystander != nil {
		after.Diagnostics.Errorf(bystander.Pos, bystander.Name, "the edit would change how this entry is read, since the dialect is told from the fields in use; "+
			"add \"# gazelle:lockstep_dialect NAME\" to the root BUILD file")
	}
	files, packages := s.staged(), after.planned(s.touched)
	if after.Failed() {
		s.restoreLines(after.Diagnostics)
		return nil, nil
	}
	if after.Lock == nil {
		s.tryPatches(ctx, packages, &after.Diagnostics)
	} else {
		s.lock(ctx, after, packages)
		files = append(files, output.File{Path: lockfile.Name, Content: after.Lock.Bytes()})
	}
	planned := after.Plan(after.packages)
	changes := after.Changes(planned, files...)
	for _, change := range changes {
		// Downloads take long enough for the user to save the file meanwhile.
		if s.files.Outdates(change.Old) {
			after.Diagnostics.Errorf(resolver.Position{File: change.Old.Path}, "", "the file has changed while lockstep was working; run the command again")
		}
	}
	return planned, changes
}

// restoreLines gives the faults that were there before their lines on disk, from which an edit that is not written has moved them.
func (s *Session) restoreLines(diagnostics resolver.Diagnostics) {
	lines := map[resolver.Diagnostic]int{}
	for _, d := range s.before.Diagnostics {
		line := d.Pos.Line
		d.Pos.Line = 0
		lines[d] = line
	}
	for i, d := range diagnostics {
		d.Pos.Line = 0
		diagnostics[i].Pos.Line = cmp.Or(lines[d], diagnostics[i].Pos.Line)
	}
}

func (s *Session) lock(ctx context.Context, after view, packages []*plan.Package) {
	if runtime.GOOS == "windows" && len(packages) > 0 {
		after.Diagnostics.Errorf(resolver.Position{}, "", "the lock records run bits and links, which Windows does not keep; edit a locked project on Linux, macOS or WSL")
		return
	}
	lock.Locker{Fetcher: s.fetcher, Lock: after.Lock, Diagnostics: &after.Diagnostics}.Packages(ctx, packages)
	if after.Failed() {
		// The locker stops at a package's first broken patch.
		broken := slices.DeleteFunc(slices.Clone(packages), func(p *plan.Package) bool {
			return !slices.ContainsFunc(p.Patches, func(patch resolver.Patch) bool { return hasError(after.Diagnostics, patch.Pos) })
		})
		s.tryPatches(ctx, broken, &after.Diagnostics)
	}
	for _, key := range s.touched {
		if _, found := after.find(key); !found {
			delete(after.Lock.Packages, key)
		}
	}
}

func hasError(diagnostics resolver.Diagnostics, pos resolver.Position) bool {
	return slices.ContainsFunc(diagnostics, func(d resolver.Diagnostic) bool { return d.Severity == resolver.Error && d.Pos == pos })
}

// changedBystander returns a package that the edits were not meant to change but do, or nil.
func (s *Session) changedBystander(after view) *resolver.Package {
	if s.before.Failed() || after.Failed() {
		return nil
	}
	meaning := func(p resolver.Package) string {
		text := fmt.Sprintln(p.Source.URL, p.Source.Hash, p.Source.HashURL, p.MinVersion, p.Source.Include)
		for _, platform := range p.Source.Platforms {
			text += platform.URL + "\n"
		}
		return text
	}
	old := map[string]string{}
	for _, p := range s.before.packages {
		old[p.Name] = meaning(p)
	}
	for _, p := range after.packages {
		if was, found := old[p.Name]; found && was != meaning(p) && !slices.Contains(s.touched, p.Name) {
			return &p
		}
	}
	return nil
}
