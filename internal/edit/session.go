// Package edit adds, removes, updates and patches the entries of manifests.
//
// An edit is staged in memory, and the project is resolved again with it. So the
// resolver, and not this package, says what the new text means. The result is
// one list of changes: to the manifests, the lock and the generated files.
package edit

import (
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Session holds the edits of one command, and leaves the project as it is on disk.
// Its methods add their faults to the diagnostics, and then return [project.ErrReported].
type Session struct {
	// RefreshesTargets makes the session translate again the packages that its edits change.
	// That runs their CMake code.
	RefreshesTargets bool
	// CopiesRegistryPatches makes [Session.Finish] do for the edited packages what --copy-registry-patches asks.
	CopiesRegistryPatches bool

	project     *project.Project
	fetcher     *fetch.Fetcher
	diagnostics *resolver.Diagnostics

	// manifests are the paths that the search found, so that each view has the same.
	manifests workspace.Manifests
	// files hold the text of the manifests, with the edits so far.
	files manifestFiles
	// patches are the new patch files.
	patches []output.File
	// before is the project with no edit. It may have errors, which an edit may be meant to mend.
	before view
	// touched are the keys of the packages that are meant to change.
	touched []string
}

// A view is the project as the edits so far leave it. It keeps its diagnostics to
// itself, since a later edit may mend them or move their lines.
type view struct {
	*project.Loaded
	diagnostics resolver.Diagnostics
}

// Open starts a session. The fetcher may be nil for work that needs no network.
func Open(p *project.Project, fetcher *fetch.Fetcher, diagnostics *resolver.Diagnostics) (*Session, error) {
	s := &Session{project: p, fetcher: fetcher, diagnostics: diagnostics, manifests: p.FindManifests(nil, diagnostics)}
	s.openManifests()
	s.before = s.view(project.NoPlan)
	return s, project.Err(diagnostics)
}

// staged returns the files that the edits so far change or add.
func (s *Session) staged() []output.File {
	var staged []output.File
	for _, f := range s.files {
		if f.edited {
			staged = append(staged, output.File{Path: f.Path, Content: f.Bytes()})
		}
	}
	return append(staged, s.patches...)
}

// view loads the project as if the staged files were written. With keys, it plans only those packages.
func (s *Session) view(planning project.Planning, keys ...string) view {
	var v view
	options := project.LoadOptions{Manifests: &s.manifests, Planning: planning, PlanKeys: keys}
	v.Loaded, _ = s.project.WithFiles(s.staged()).Load(options, &v.diagnostics) // The view keeps its errors.
	return v
}

// require fails if the session or the view has an error. It reports the view's diagnostics
// only if they hold the first error, since they may otherwise follow from the session's.
func (s *Session) require(v view) error {
	if v.diagnostics.HasErrors() && !s.diagnostics.HasErrors() {
		s.diagnostics.Add(v.diagnostics...)
	}
	return project.Err(s.diagnostics)
}

// selectPackages plans the project as the edits so far leave it, and returns the
// packages with the keys, or all if there is no key.
func (s *Session) selectPackages(planning project.Planning, keys []string) ([]*plan.Package, error) {
	v := s.view(planning, keys...)
	if err := s.require(v); err != nil {
		return nil, err
	}
	return v.Select(keys, s.diagnostics)
}

// report turns an error into a diagnostic at a package's entry. It returns nil for nil.
func (s *Session) report(p resolver.Package, err error) error {
	if err == nil {
		return nil
	}
	s.diagnostics.Errorf(p.Pos, p.Name, "%v", err)
	return project.ErrReported
}

// Entry returns the text that makes a package.
func (s *Session) Entry(key string) (Entry, error) {
	if err := s.require(s.before); err != nil {
		return Entry{}, err
	}
	if err := s.before.CheckKeys([]string{key}, s.diagnostics); err != nil {
		return Entry{}, err
	}
	p, _ := s.before.Package(key)
	return s.entry(p), nil
}

// Format returns the changes that put the project's own manifests in the style of their
// upstreams. It checks only their syntax.
func (s *Session) Format() ([]output.Change, error) {
	if s.manifests.Empty() {
		return nil, s.require(s.before) // Its error says where the search has looked.
	}
	var formatted []output.File
	for _, f := range s.files {
		style := manifest.RapidsStyle
		if f.Role == CPMFile {
			style = manifest.CPMFileStyle
		}
		if !f.readOnly() {
			formatted = append(formatted, output.File{Path: f.Path, Content: f.Format(style)})
		}
	}
	return output.Compare(s.project.Disk, formatted)
}
