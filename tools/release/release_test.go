package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

var checkout = testhost.Tree{
	"MODULE.bazel":                "module(\n    name = \"lockstep\",\n)\n",
	"internal/version/version.go": "const stamp = \"\"\n",
	"tools/test*":                 "#!/bin/sh\n",
}

func TestTheSameFilesGiveTheSameStampedArchive(t *testing.T) {
	testhost.NeedPrograms(t, "tar", "gzip")
	var archives [2][]byte
	for i := range archives {
		repo := testhost.NewRepo(t, t.TempDir())
		out := t.TempDir()
		repo.Commit(checkout)
		if i == 1 {
			repo.Git("commit", "--allow-empty", "--message=Later")
			repo.Git("config", "core.autocrlf", "true")
			repo.Git("config", "tar.umask", "077")
			testhost.Tree{"untracked": ""}.Write(t, repo.Dir)
		}
		t.Chdir(repo.Dir)
		require.NoError(t, release("1.2.3", out))
		t.Chdir(out)
		archives[i], _ = os.ReadFile("lockstep-v1.2.3.tar.gz")
	}
	assert.Equal(t, archives[0], archives[1])
	require.NoError(t, exec.Command("tar", "xzf", "lockstep-v1.2.3.tar.gz").Run())
	assert.Equal(t, checkout.With(testhost.Tree{
		"MODULE.bazel":                "module(\n    name = \"lockstep\",\n    version = \"1.2.3\",\n)\n",
		"internal/version/version.go": "const stamp = \"v1.2.3\"\n",
	}), testhost.ReadTree(t, "lockstep-1.2.3"))
}

func TestRefusals(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	out := filepath.Join(t.TempDir(), "dist")
	repo.Commit(checkout)
	t.Chdir(repo.Dir)
	for name, number := range map[string]string{
		"empty":                 "",
		"two parts":             "1.2",
		"build metadata":        "1.2.3+x",
		"a path":                "../1.2.3",
		"another major version": "2.0.0",
		"a pseudo-version":      "0.0.0-20260101000000-0123456789ab",
	} {
		t.Run(name, func(t *testing.T) { assert.ErrorContains(t, release(number, out), "version") })
	}
	repo.Git("tag", "v1.0.0")
	repo.Commit(checkout.With(testhost.Tree{"internal/version/version.go": ""}))
	assert.ErrorContains(t, release("1.0.0", out), "names another commit")
	assert.ErrorContains(t, release("1.0.1", out), "found no internal/version/version.go")
	checkout.Write(t, repo.Dir)
	assert.ErrorContains(t, release("1.0.1", out), "commit them first")
	assert.NoDirExists(t, out)
}
