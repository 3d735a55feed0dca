package audit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-build/lockstep/internal/partial"
	"github.com/lockstep-build/lockstep/internal/pins"
	"github.com/lockstep-build/lockstep/internal/settings"
	"github.com/lockstep-build/lockstep/internal/upstream"
)

const remoteTimeout = time.Minute

// Refs asks each upstream, at most once, which commits its tags name.
type Refs struct {
	list     func(remote string) ([]byte, error)
	mirrors  settings.Mirrors
	listings map[string]listing
}

// A listing maps each tag to its commit, and the id of an annotated tag to its commit too.
type listing struct {
	tags, peeled map[string]string
	err          error
}

// NewRefs returns Refs that run git ls-remote.
func NewRefs(ctx context.Context, mirrors settings.Mirrors) *Refs {
	return &Refs{func(remote string) ([]byte, error) { return lsRemote(ctx, remote) }, mirrors, map[string]listing{}}
}

func lsRemote(ctx context.Context, remote string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, remoteTimeout)
	defer cancel()
	git := exec.CommandContext(ctx, "git", "ls-remote", "--tags", "--", remote)
	// The URL is the project's text, and must not choose a helper program or meet the project's git settings.
	git.Dir, git.WaitDelay = os.TempDir(), time.Second
	git.Env = append(os.Environ(), "GIT_TERMINAL_PROMPT=0", "GIT_ALLOW_PROTOCOL=file:git:http:https:ssh")
	out, err := git.Output()
	if failure := new(exec.ExitError); errors.As(err, &failure) {
		// git's own message may quote a password.
		return nil, fmt.Errorf("git ls-remote %s failed (%w)", upstream.Redact(remote), cmp.Or(ctx.Err(), err))
	}
	return out, err
}

func (r *Refs) of(d *Dependency) listing {
	l, done := r.listings[d.Upstream]
	if done {
		return l
	}
	l.err = errors.New("it has no git repository to ask")
	for _, remote := range r.remotes(d) {
		var out []byte
		if out, l.err = r.list(remote); l.err == nil {
			l = parseListing(out)
			break
		}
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

func parseListing(out []byte) listing {
	l := listing{tags: map[string]string{}, peeled: map[string]string{}}
	for line := range bytes.Lines(out) {
		id, ref, _ := strings.Cut(strings.TrimSpace(string(line)), "\trefs/tags/")
		if tag, annotated := strings.CutSuffix(ref, "^{}"); annotated {
			l.peeled[l.tags[tag]], l.tags[tag] = id, id
		} else if tag != "" {
			l.tags[tag] = id
		}
	}
	return l
}

// settle compares the commits of two revisions. If it cannot, it returns a reason, which may be the given one.
func (r *Refs) settle(d *Dependency, a, b upstream.Revision, why string) (upstream.Relation, string) {
	if a.Kind == upstream.Snapshot || b.Kind == upstream.Snapshot {
		return upstream.Undecided, why
	}
	l := r.of(d)
	if l.err != nil {
		return upstream.Undecided, l.err.Error()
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
		return cmp.Or(l.tags[revision.Name], l.peeled[revision.Name], revision.Name)
	case upstream.Release:
		found := ""
		for tag, commit := range l.tags {
			if upstream.Names(project, tag, revision.Name) {
				if found != "" && found != commit {
					return ""
				}
				found = commit
			}
		}
		return found
	}
	return l.tags[revision.Name]
}
