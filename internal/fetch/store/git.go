package store

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// Branch is the one branch of each repository in the cache.
const Branch = "refs/heads/lockstep"

// A Git is the cache's commits, with the means to add to them.
type Git struct {
	Cache   Cache
	Display *Display
	Mirrors settings.Mirrors
	Offline bool
}

// A GitRequest asks for one commit.
type GitRequest struct {
	// Name is shown with the progress.
	Name string
	// Origin is the repository's URL before mirrors, and Remotes are those to try.
	Origin  string
	Remotes []string
	// Ref is looked up anew unless it is a full commit id, or the store is offline.
	Ref string
	// History asks for the commit's ancestors too.
	History bool
	// Confirm passes over a cached commit that Origin has never served, unless the store is offline.
	Confirm bool
}

// A Commit is in the cache.
type Commit struct {
	GitRequest
	ID string
	// Dir is the bare repository.
	Dir string
}

// IsTagID reports whether the ref is an annotated tag's own id.
func (c Commit) IsTagID() bool { return forge.IsFullCommit(c.Ref) && c.Ref != c.ID }

// Get returns a commit from the cache, or else from the first remote that has it.
func (s *Git) Get(ctx context.Context, r GitRequest) (Commit, error) {
	key := "ref " + r.Ref + " of " + r.Origin
	known := []string{r.Ref}
	if s.Offline {
		known = append(known, string(s.Cache.Recall(key)))
	} else if r.Confirm && s.Cache.Recall(key) == nil {
		known = nil
	}
	for _, id := range known {
		for _, history := range []bool{r.History, true} {
			if info, err := os.Stat(s.dir(id, history)); forge.IsFullCommit(id) && err == nil && info.IsDir() {
				dir := s.dir(id, history)
				// The id may be that of an annotated tag. A damaged copy shows when it is read.
				if commit, err := command.Git(ctx, dir, "--git-dir=.", "rev-parse", "--verify", Branch); err == nil {
					id = commit
				}
				return Commit{r, id, dir}, nil
			}
		}
	}
	if s.Offline {
		return Commit{}, fmt.Errorf("%s of %s: %w", r.Ref, message.RedactURL(r.Origin), ErrOffline)
	}

	var failures []string
	for _, remote := range r.Remotes {
		s.Display.Printf("%s: fetching %s from %s", r.Name, r.Ref, message.RedactURL(remote))
		commit, err := s.fetch(ctx, r, remote)
		if err == nil {
			return commit, s.Cache.Note(key, []byte(commit.ID))
		} else if !command.Failed(err) {
			return Commit{}, err
		}
		failures = append(failures, message.RedactURL(remote)+":"+command.Indent(err))
	}
	return Commit{}, fmt.Errorf("cannot fetch %s from %s", r.Ref, strings.Join(failures, "\n  nor from "))
}

func (s *Git) dir(id string, history bool) string {
	if history {
		id += "-history"
	}
	return s.Cache.Path("git", id)
}

// fetch takes the same steps as the rules do, so that a ref means the same commit.
func (s *Git) fetch(ctx context.Context, r GitRequest, remote string) (Commit, error) {
	scratch, err := s.Cache.Scratch()
	if err != nil {
		return Commit{}, err
	}
	defer os.RemoveAll(scratch)
	dir := filepath.Join(scratch, "bare")
	if _, err := command.Git(ctx, scratch, "init", "--quiet", "--bare", "--template=", dir); err != nil {
		return Commit{}, err
	}

	const wanted = "refs/lockstep/wanted"
	depth, name, history := "--depth=1", wanted, r.History
	if history {
		depth = "--no-tags"
	}
	if err = fetchInto(ctx, dir, depth, remote, r.Ref+":"+wanted); command.Failed(err) && !transient.MatchString(err.Error()) {
		// A short commit can be found only in the whole history.
		name, history = r.Ref, true
		err = fetchInto(ctx, dir, "--tags", remote, "+refs/heads/*:refs/remotes/origin/*")
	}
	if err != nil {
		return Commit{}, err
	}
	id, err := command.Git(ctx, dir, "--git-dir=.", "rev-parse", "--quiet", "--verify", name+"^{commit}")
	switch {
	case command.Failed(err):
		return Commit{}, &command.Failure{Output: "it has no such tag, branch or commit"}
	case err != nil:
		return Commit{}, err
	case !forge.IsFullCommit(id):
		return Commit{}, fmt.Errorf("the commit id %q is not a SHA-1, which Bazel needs", id)
	}
	if _, err := command.Git(ctx, dir, "--git-dir=.", "update-ref", Branch, id); err != nil {
		return Commit{}, err
	}
	// This file names the remote, which may be a private mirror.
	if err := os.RemoveAll(filepath.Join(dir, "FETCH_HEAD")); err != nil {
		return Commit{}, err
	}
	commit := Commit{r, id, s.dir(id, history)}
	if commit.IsTagID() {
		// Another copy of the commit would lack the tag.
		commit.Dir = s.dir(r.Ref, history)
	}
	return commit, s.Cache.Keep(dir, commit.Dir)
}
