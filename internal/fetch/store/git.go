package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// Branch is the one branch of each repository in the cache.
const Branch = "refs/heads/lockstep"

// Git gets commits from the cache, and fetches those that it lacks.
type Git struct {
	Cache   Cache
	Display *Display
	// Mirrors apply to submodules and to lists of tags. A request brings its own remotes.
	Mirrors settings.Mirrors
	// DownloadMirrors apply to all that is asked for. No commit or module that is returned shows them.
	DownloadMirrors settings.DownloadMirrors
	// Offline forbids fetches.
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
	// Confirm asks for a fetch unless Origin itself has served the cached commit. Otherwise a commit that
	// came from another URL could hide that Origin is wrong. It has no effect if the store is offline.
	Confirm bool

	// besideParent is set for a submodule with a relative URL. It has that URL beside each one tried for the parent.
	besideParent []string
}

// A Commit is in the cache. It holds the request that it answers.
type Commit struct {
	GitRequest
	// ID is the full id of the commit, even if Ref is that of a tag.
	ID string
	// Dir is the bare repository.
	Dir string
}

// IsTagID reports whether the ref is an annotated tag's own id.
func (c Commit) IsTagID() bool { return forge.IsFullCommit(c.Ref) && c.Ref != c.ID }

// Get returns a commit from the cache, or else from the first remote that has it.
func (s *Git) Get(ctx context.Context, r GitRequest) (Commit, error) {
	// The note under this key holds the commit that Origin last gave for the ref.
	key := "ref " + r.Ref + " of " + r.Origin
	candidates := []string{r.Ref}
	if s.Offline {
		candidates = append(candidates, string(s.Cache.Recall(key)))
	} else if r.Confirm && s.Cache.Recall(key) == nil {
		candidates = nil
	}
	for _, id := range candidates {
		// A copy with history also serves a request that needs none.
		for _, history := range []bool{r.History, true} {
			dir := s.repositoryDir(id, history)
			if !forge.IsFullCommit(id) || !workspace.IsDir(dir) {
				continue
			}
			// The id may be that of an annotated tag. If the copy is damaged, whatever reads it next says so.
			if commitID, err := command.Git(ctx, dir, "--git-dir=.", "rev-parse", "--verify", Branch); err == nil {
				id = commitID
			}
			return Commit{GitRequest: r, ID: id, Dir: dir}, nil
		}
	}
	if s.Offline {
		return Commit{}, fmt.Errorf("%s of %s: %w", r.Ref, r.Origin, errOffline)
	}

	var failures []string
	lacksRef := false
	for _, remote := range s.remotes(r) {
		s.Display.Printf("%s: fetching %s from %s", r.Name, r.Ref, remote)
		commit, err := s.fetch(ctx, r, remote)
		if err == nil {
			return commit, s.Cache.Note(ctx, key, []byte(commit.ID))
		}
		if !command.Failed(err) {
			return Commit{}, err
		}
		failures = append(failures, remote+":"+command.Indent(err))
		lacksRef = lacksRef || errors.Is(err, errNoSuchRef)
	}
	remedy := gitRemedy
	if lacksRef {
		remedy = refRemedy
	}
	return Commit{}, fmt.Errorf("cannot fetch %s from %s\n  %s", r.Ref, strings.Join(failures, "\n  nor from "), remedy)
}

var errNoSuchRef error = &command.Failure{Output: "it has no such tag, branch or commit"}

// These end the errors of remotes that lack a ref, and of those that fail in another way.
const (
	refRemedy = "Pin one that it has, or update the mirror if it is one. `git ls-remote URL` lists the tags and branches."
	gitRemedy = "Check the URL, the network and your git login, or " + mirrorRemedy + "."
)

// remotes returns the URLs to try for a request.
func (s *Git) remotes(r GitRequest) []string {
	if r.besideParent != nil && !s.DownloadMirrors.Match(r.Origin) {
		return r.besideParent
	}
	return s.DownloadMirrors.Redirect(r.Origin, r.Remotes)
}

// repositoryDir returns the place in the cache of a commit, with or without its history.
func (s *Git) repositoryDir(id string, history bool) string {
	if history {
		id += "-history"
	}
	return s.Cache.Path("git", id)
}

// fetch gets a commit from one remote into the cache. It takes the same steps as
// the Bazel and CMake rules do, so that a ref means the same commit to all three.
func (s *Git) fetch(ctx context.Context, r GitRequest, remote string) (Commit, error) {
	scratch, remove, err := s.Cache.Scratch(ctx)
	if err != nil {
		return Commit{}, err
	}
	defer remove()
	dir := filepath.Join(scratch, "bare")
	if _, err := command.Git(ctx, scratch, "init", "--quiet", "--bare", dir); err != nil {
		return Commit{}, err
	}

	localRef := "refs/lockstep/wanted"
	history := r.History
	option := "--depth=1"
	if history {
		option = "--no-tags"
	}
	err = fetchInto(ctx, dir, option, remote, r.Ref+":"+localRef)
	if command.Failed(err) && !transientFailure.MatchString(err.Error()) {
		// An abbreviated commit id can be found only in the whole history.
		localRef = r.Ref
		history = true
		err = fetchInto(ctx, dir, "--tags", remote, "+refs/heads/*:refs/remotes/origin/*")
	}
	if err != nil {
		return Commit{}, err
	}
	id, err := command.Git(ctx, dir, "--git-dir=.", "rev-parse", "--quiet", "--verify", localRef+"^{commit}")
	switch {
	case command.Failed(err):
		return Commit{}, errNoSuchRef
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
	commit := Commit{GitRequest: r, ID: id, Dir: s.repositoryDir(id, history)}
	if commit.IsTagID() {
		// The copy goes under the tag's id, since another copy of the commit would lack the tag.
		commit.Dir = s.repositoryDir(r.Ref, history)
	}
	return commit, s.Cache.Keep(ctx, output.Cached, dir, commit.Dir)
}
