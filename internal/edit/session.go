// Package edit adds, removes, updates and patches the entries of manifests.
//
// An edit is staged in memory, and the project is resolved again with it. So the
// resolver, and not this package, says what the new text means. The result is
// one list of changes: to the manifests, the lock and the generated files.
package edit

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Session holds the edits of one command. It adds its faults to the
// diagnostics of its project, which it leaves as it is on disk.
type Session struct {
	project *project.Project
	flags   []settings.Flag
	fetcher *fetch.Fetcher

	manifests workspace.Manifests
	files     Manifests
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
	s.files = OpenManifests(p, s.manifests)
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
	s.project.Diagnostics.Errorf(resolver.Position{}, "", "no package has the key %q%s", key, message.DidYouMean(key, s.files.Keys()))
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

func (s *Session) entry(p resolver.Package) Entry {
	return s.files.Entry(p.Name, p.Lookup.Tool, s.project.Settings.Packages[p.Name].Manifest)
}

// Entry returns the text that makes a package. After a fault it has no place.
func (s *Session) Entry(key string) Entry {
	if packages := s.selected(s.before, []string{key}); len(packages) > 0 {
		return s.entry(packages[0])
	}
	return Entry{}
}
