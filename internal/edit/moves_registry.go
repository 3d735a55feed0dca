package edit

import (
	"context"
	"fmt"
	"maps"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// A ModuleMove is what an update would do to the module of a package with registry=.
type ModuleMove struct {
	Name string
	// From is the lock's version, and To is the newest revision of the release that the package goes to.
	// Each is "" if it is not known.
	From, To string
	// Lacks is upstream's newest release if the registry does not have that, and else "".
	Lacks string
}

// Moves reports whether the locked module changes. It is false for nil.
func (m *ModuleMove) Moves() bool { return m != nil && m.From != "" && m.To != "" && m.From != m.To }

// Lag says in a sentence that the registry is behind upstream. It returns "" if it is not, and for nil.
func (m *ModuleMove) Lag() string {
	if m == nil || m.Lacks == "" {
		return ""
	}
	return fmt.Sprintf("the registry lags, and has no %s for %s", m.Name, m.Lacks)
}

// followRegistry adds the module's side to the move of a package with registry=. Unless a version was
// asked for, it holds the move back to the newest release that both upstream and the registry have.
func (s *Session) followRegistry(ctx context.Context, m *Move, pkg *plan.Package, request UpdateRequest) error {
	versions, err := s.fetcher.ModuleVersions(ctx, pkg.Registry)
	if err != nil {
		return err
	}
	m.Module = &ModuleMove{Name: pkg.Registry.Module}
	if lock := s.project.Lock; lock != nil {
		if entry := lock.Packages[pkg.Name].Entry; entry != nil && entry.Registry != nil {
			m.Module.From = entry.Registry.Version
		}
	}
	// A registry need not list its versions, and then only locking can tell what it has.
	isLacking := len(versions) > 0 && m.Moves() && m.moduleOf(m.To.Name, versions) == ""
	if isLacking && request.Versions[pkg.Name] == "" {
		m.Module.Lacks = m.To.Name
		if err := m.holdBack(versions, s.entry(m.Package), request.PreReleases); err != nil {
			return err
		}
	}
	switch {
	case m.Moves():
		m.Module.To = m.moduleOf(m.To.Name, versions)
	case !skipsUpdates(s.entry(m.Package)) || request.Versions[pkg.Name] != "":
		m.Module.To = versions.Of(pkg.ReleaseNames()...).Best()
	}
	return nil
}

// holdBack chooses again, among the tags that the registry has a module for.
func (m *Move) holdBack(versions fetch.ModuleVersions, e Entry, preReleases bool) error {
	tags := maps.Clone(m.tags)
	maps.DeleteFunc(tags, func(tag, _ string) bool { return tag != m.From.Name && m.moduleOf(tag, versions) == "" })
	m.To = m.From
	return m.choose(tags, e, "", preReleases)
}

// moduleOf returns the newest revision of a tag's release that is not yanked, or "".
func (m *Move) moduleOf(tag string, versions fetch.ModuleVersions) string {
	return versions.Of(forge.ReleaseNames(parseRef(tag, m.old).Version(), tag)...).Best()
}
