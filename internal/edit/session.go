// Package edit adds, removes, updates and patches the entries of manifests.
//
// An edit is staged in memory, and the project is resolved again with it. So the
// resolver, and not this package, says what the new text means. The result is
// one list of changes: to the manifests, the lock and the generated files.
package edit

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/lockstep-build/lockstep/internal/discover"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/locker"
	"github.com/lockstep-build/lockstep/internal/lockfile"
	"github.com/lockstep-build/lockstep/internal/manifest"
	"github.com/lockstep-build/lockstep/internal/output"
	"github.com/lockstep-build/lockstep/internal/plan"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/settings"
	"github.com/lockstep-build/lockstep/internal/suggest"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Session holds the edits of one command. It adds its faults to the
// diagnostics of its project, which it leaves as it is on disk.
type Session struct {
	project *project.Project
	flags   []settings.Flag
	fetcher *fetch.Fetcher

	manifests discover.Set
	files     manifest.Files
	// patches are new files.
	patches []output.File
	before  view
	// touched are the keys of the packages that are meant to change.
	touched []string
}

// A view is the project as some edits leave it.
type view struct {
	*project.Project
	packages []resolver.Package
}

// Open starts a session on a project that was opened with the flags. The
// fetcher may be nil for work that needs no network.
func Open(p *project.Project, flags []settings.Flag, f *fetch.Fetcher) *Session {
	s := &Session{project: p, flags: flags, fetcher: f, manifests: p.Manifests()}
	s.files = manifest.Open(p, s.manifests)
	s.before = s.view()
	return s
}

func (s *Session) staged() []output.File { return slices.Concat(s.files.Edited(), s.patches) }

func (s *Session) view() view {
	p := project.Open(string(s.project.Disk), s.flags)
	p.Stage(s.staged())
	return view{p, p.Resolve(s.manifests)}
}

func (v view) find(key string) (resolver.Package, bool) {
	i := slices.IndexFunc(v.packages, func(p resolver.Package) bool { return p.Name == key })
	if i < 0 {
		return resolver.Package{}, false
	}
	return v.packages[i], true
}

// planned returns some of the packages, with only what the manifests say.
func (v view) planned(keys []string) []*plan.Package {
	return only(v.PlanWithoutLock(v.packages).Packages, keys)
}

func only(packages []*plan.Package, keys []string) []*plan.Package {
	return slices.DeleteFunc(packages, func(p *plan.Package) bool { return !slices.Contains(keys, p.Name) })
}

// sound reports whether all is well so far, and passes on the faults of a view that has an error.
func (s *Session) sound(v view) bool {
	if v.Failed() && !s.project.Failed() {
		s.project.Diagnostics = append(s.project.Diagnostics, v.Diagnostics...)
	}
	return !s.project.Failed()
}

// check reports an error in a package, and returns whether there was none.
func (s *Session) check(p resolver.Package, err error) bool {
	if err != nil {
		s.project.Diagnostics.Errorf(p.Pos, p.Name, "%v", err)
	}
	return err == nil
}

func (s *Session) unknownKey(key string) {
	if s.project.Settings.Packages[key].Ignore {
		s.project.Diagnostics.Errorf(s.project.Settings.Packages[key].Pos, key, "the package is ignored; remove ignore=true first")
		return
	}
	s.project.Diagnostics.Errorf(resolver.Position{}, "", "no package has the key %q%s", key, suggest.Hint(key, s.files.Keys()))
}

// selected returns the packages with the keys, or all if there is no key. After a fault it returns none.
func (s *Session) selected(v view, keys []string) []resolver.Package {
	if !s.sound(v) {
		return nil
	} else if len(keys) == 0 {
		return v.packages
	}
	var packages []resolver.Package
	for i, key := range keys {
		if p, found := v.find(key); !found {
			s.unknownKey(key)
		} else if !slices.Contains(keys[:i], key) {
			packages = append(packages, p)
		}
	}
	if s.project.Failed() {
		return nil
	}
	return packages
}

func (s *Session) entry(p resolver.Package) manifest.Entry {
	return s.files.Entry(p.Name, p.Lookup.Tool, s.project.Settings.Packages[p.Name].Manifest)
}

// Entry returns the text that makes a package. After a fault it has no place.
func (s *Session) Entry(key string) manifest.Entry {
	if packages := s.selected(s.before, []string{key}); len(packages) > 0 {
		return s.entry(packages[0])
	}
	return manifest.Entry{}
}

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

func (s *Session) lock(ctx context.Context, after view, packages []*plan.Package) {
	if runtime.GOOS == "windows" && len(packages) > 0 {
		after.Diagnostics.Errorf(resolver.Position{}, "", "the lock records run bits and links, which Windows does not keep; edit a locked project on Linux, macOS or WSL")
		return
	}
	locker.Locker{Fetcher: s.fetcher, Lock: after.Lock, Diagnostics: &after.Diagnostics}.Packages(ctx, packages)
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
