package audit

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// Refs asks each upstream, at most once, which commits its tags name. It is not safe for concurrent use.
type Refs struct {
	// list returns the tags of the first of the remotes that answers.
	list            func(remotes ...string) (store.TagList, error)
	mirrors         settings.Mirrors
	downloadMirrors settings.DownloadMirrors
	// listings has the answer of each upstream that has been asked.
	listings map[string]listing
}

// A listing is an upstream's tags, or the reason why they could not be listed.
type listing struct {
	store.TagList
	err error
}

// NewRefs returns Refs that run git ls-remote.
func NewRefs(ctx context.Context, mirrors settings.Mirrors, downloadMirrors settings.DownloadMirrors) *Refs {
	return &Refs{
		list:            func(remotes ...string) (store.TagList, error) { return store.ListTags(ctx, remotes...) },
		mirrors:         mirrors,
		downloadMirrors: downloadMirrors,
		listings:        map[string]listing{},
	}
}

// tagsOf returns the tags of a dependency's upstream, for which it asks only the first time.
func (r *Refs) tagsOf(d *Dependency) listing {
	tags, asked := r.listings[d.Upstream]
	if asked {
		return tags
	}
	tags.err = errors.New("it has no git repository to ask")
	if remotes := r.remotes(d); remotes != nil {
		tags.TagList, tags.err = r.list(remotes...)
	}
	r.listings[d.Upstream] = tags
	return tags
}

// remotes returns the URLs that the pins give for the repository or, if they
// give none, its usual one. The mirrors are applied to each.
func (r *Refs) remotes(d *Dependency) []string {
	var given, mirrored []string
	for _, p := range d.Pins {
		if isCloned(&p) && p.Project != "" && partial.Known(p.URLs...) {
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
		for _, url := range r.downloadMirrors.Redirect(remote, r.mirrors.Apply(remote)) {
			if !slices.Contains(mirrored, url) {
				mirrored = append(mirrored, url)
			}
		}
	}
	return mirrored
}

// compareCommits compares the commits that two revisions name upstream. If it cannot, it says why.
// For a branch or a registry's snapshot, which has no tag, the reason is still offlineWhy.
func (r *Refs) compareCommits(d *Dependency, a, b upstream.Revision, offlineWhy string) (upstream.Relation, string) {
	if a.Kind == upstream.Snapshot || b.Kind == upstream.Snapshot {
		return upstream.Undecided, offlineWhy
	}
	tags := r.tagsOf(d)
	if tags.err != nil {
		return upstream.Undecided, strings.Join(strings.Fields(tags.err.Error()), " ")
	}
	var commits []upstream.Revision
	for _, revision := range []upstream.Revision{a, b} {
		commit := tags.commitOf(d.Upstream, revision)
		if commit == "" && revision.Kind == upstream.Branch {
			return upstream.Undecided, offlineWhy
		}
		if commit == "" {
			return upstream.Undecided, "upstream has no single tag for " + revision.Name
		}
		commits = append(commits, upstream.Revision{Kind: upstream.Commit, Name: commit})
	}
	return upstream.Compare(d.Upstream, commits[0], commits[1])
}

// commitOf returns the commit that a revision names, or "" if it names none, or more than one.
func (l listing) commitOf(project string, revision upstream.Revision) string {
	switch revision.Kind {
	case upstream.Commit:
		// What looks like a commit may be a tag's name, or the id of an annotated tag.
		return cmp.Or(l.Commits[revision.Name], l.Peeled[revision.Name], revision.Name)
	case upstream.Release:
		// A version number may be spelled as several tags, such as 1.2 and v1.2.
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
