package audit

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// Refs asks each upstream, at most once, which commits its tags name.
type Refs struct {
	list     func(remotes ...string) (store.TagList, error)
	mirrors  settings.Mirrors
	listings map[string]listing
}

type listing struct {
	store.TagList
	err error
}

// NewRefs returns Refs that run git ls-remote.
func NewRefs(ctx context.Context, mirrors settings.Mirrors) *Refs {
	list := func(remotes ...string) (store.TagList, error) { return store.ListTags(ctx, remotes...) }
	return &Refs{list, mirrors, map[string]listing{}}
}

func (r *Refs) of(d *Dependency) listing {
	l, done := r.listings[d.Upstream]
	if done {
		return l
	}
	l.err = errors.New("it has no git repository to ask")
	if remotes := r.remotes(d); remotes != nil {
		l.TagList, l.err = r.list(remotes...)
	}
	r.listings[d.Upstream] = l
	return l
}

// remotes returns the URLs that the pins give for the repository or, if they give none, its usual one.
func (r *Refs) remotes(d *Dependency) []string {
	var given, mirrored []string
	for _, p := range d.Pins {
		if (p.Source == pins.Clone || p.Source == pins.Submodule) && p.Project != "" && partial.Known(p.URLs...) {
			given = append(given, p.URLs[0])
		}
	}
	for _, p := range d.Pins {
		if given == nil && p.Repository && p.Project != "" {
			remote := p.Remote()
			given = []string{remote + ".git", remote}
		}
	}
	for _, remote := range given {
		for _, url := range r.mirrors.Apply(remote) {
			if !slices.Contains(mirrored, url) {
				mirrored = append(mirrored, url)
			}
		}
	}
	return mirrored
}

// settle compares the commits of two revisions. If it cannot, it returns a reason, which may be the given one.
func (r *Refs) settle(d *Dependency, a, b upstream.Revision, why string) (upstream.Relation, string) {
	if a.Kind == upstream.Snapshot || b.Kind == upstream.Snapshot {
		return upstream.Undecided, why
	}
	l := r.of(d)
	if l.err != nil {
		return upstream.Undecided, strings.Join(strings.Fields(l.err.Error()), " ")
	}
	var commits []upstream.Revision
	for _, revision := range []upstream.Revision{a, b} {
		commit := l.commit(d.Upstream, revision)
		if commit == "" && revision.Kind == upstream.Branch {
			return upstream.Undecided, why
		} else if commit == "" {
			return upstream.Undecided, "upstream has no single tag for " + revision.Name
		}
		commits = append(commits, upstream.Revision{Kind: upstream.Commit, Name: commit})
	}
	return upstream.Compare(d.Upstream, commits[0], commits[1])
}

func (l listing) commit(project string, revision upstream.Revision) string {
	switch revision.Kind {
	case upstream.Commit:
		return cmp.Or(l.Commits[revision.Name], l.Peeled[revision.Name], revision.Name)
	case upstream.Release:
		found := ""
		for tag, commit := range l.Commits {
			if upstream.Names(project, tag, revision.Name) {
				if found != "" && found != commit {
					return ""
				}
				found = commit
			}
		}
		return found
	}
	return l.Commits[revision.Name]
}
