package testhost

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A Repo is a git repository with a work tree, on the branch "main".
type Repo struct {
	Dir string
	// URL is empty unless a host serves the repository.
	URL string
	t   testing.TB
}

// NewRepo makes an empty repository in a folder. Without git, it ends the test as NeedPrograms does.
func NewRepo(t testing.TB, dir string) *Repo {
	t.Helper()
	NeedPrograms(t, "git")
	require.NoError(t, os.MkdirAll(dir, 0o755))
	r := &Repo{Dir: dir, t: t}
	r.Git("init", "--quiet", "--initial-branch=main")
	return r
}

// Repo makes an empty repository, which the host serves over git's protocol at its URL.
func (h *Host) Repo(t testing.TB, name string) *Repo {
	t.Helper()
	r := NewRepo(t, filepath.Join(h.Dir, name))
	r.URL = h.Git + "/" + name
	return r
}

// Git runs a git command in the repository, and returns its standard output. A failure ends the test.
// The user's settings are ignored, and the author and dates are fixed, so a commit's id is the same in each run.
func (r *Repo) Git(args ...string) string {
	r.t.Helper()
	cmd := exec.Command("git", args...)
	cmd.Dir = r.Dir
	cmd.Env = []string{
		"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_NOSYSTEM=1", "GIT_CONFIG_GLOBAL=" + os.DevNull,
		"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.com", "GIT_AUTHOR_DATE=2020-01-01T00:00:00Z",
		"GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.com", "GIT_COMMITTER_DATE=2020-01-01T00:00:00Z",
	}
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	require.NoError(r.t, err, "git %v: %s", args, &stderr)
	return string(out)
}

// Commit replaces the tracked files with the tree, commits them, and returns the commit's id.
func (r *Repo) Commit(tree Tree) string {
	r.t.Helper()
	r.Git("rm", "-r", "--quiet", "--force", "--ignore-unmatch", ".")
	tree.Write(r.t, r.Dir)
	r.Git("add", "--all", "--force")
	return r.commit()
}

// AddSubmodule commits a submodule at dir that points to the other repository's head, and returns the commit's id.
// The URL goes into .gitmodules as it is, so it may be relative or need a mirror.
func (r *Repo) AddSubmodule(dir, url string, other *Repo) string {
	r.t.Helper()
	r.Git("config", "--file", ".gitmodules", "submodule."+dir+".path", dir)
	r.Git("config", "--file", ".gitmodules", "submodule."+dir+".url", url)
	r.Git("add", ".gitmodules")
	r.Git("update-index", "--add", "--cacheinfo", "160000,"+other.Head()+","+dir)
	return r.commit()
}

// Head returns the id of the current commit.
func (r *Repo) Head() string { return strings.TrimSpace(r.Git("rev-parse", "HEAD")) }

// commit commits the index, and returns the commit's id.
func (r *Repo) commit() string {
	r.Git("commit", "--quiet", "--allow-empty", "--message", "Change the tree")
	return r.Head()
}

// Diff returns the output of a git command, such as "diff", that is given the
// range from one tree to another as its last argument.
func Diff(t testing.TB, before, after Tree, command ...string) string {
	t.Helper()
	r := NewRepo(t, t.TempDir())
	from := r.Commit(before)
	return r.Git(append(command, from+".."+r.Commit(after))...)
}
