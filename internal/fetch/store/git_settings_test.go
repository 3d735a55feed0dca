package store

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/rules"
)

func setGlobalSettings(t *testing.T, text string) {
	dir := t.TempDir()
	testhost.Tree{"gitconfig": text}.Write(t, dir)
	t.Setenv("GIT_CONFIG_GLOBAL", filepath.Join(dir, "gitconfig"))
}

func TestListingTagsTakesOnlyWhatReachesTheServer(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	commit := repo.Commit(testhost.Tree{"a": ""})
	repo.Git("tag", "v1")
	const alias = "file:///alias"
	setGlobalSettings(t, "[transfer]\nhideRefs = refs/tags\n[url "+QuoteSetting(repo.Dir)+"]\ninsteadOf = "+alias+"\n")
	t.Setenv("GIT_NAMESPACE", "other")

	list, err := ListTags(t.Context(), alias)
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"v1": commit}, list.Commits)
}

func TestAFolderOfAnotherOwnerNeedsSafeDirectory(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	repo.Commit(testhost.Tree{"a": ""})
	gitDir := filepath.Join(repo.Dir, ".git")
	if os.Chown(gitDir, os.Getuid()+1, -1) != nil {
		t.Skip("only root can give a folder away")
	}
	setGlobalSettings(t, "")
	if _, err := modulesOf(t, repo); err == nil {
		t.Skip("this git fetches from any owner's folder")
	}
	setGlobalSettings(t, "[safe]\ndirectory = "+QuoteSetting(gitDir)+"\n")
	_, err := modulesOf(t, repo)
	assert.NoError(t, err)
}

func TestBrokenSettingsAreNamedAndNotShown(t *testing.T) {
	testhost.NeedPrograms(t, "git")
	setGlobalSettings(t, "[http]\nextraHeader = hunter2\n[broken\n")
	_, err := ListTags(t.Context(), t.TempDir())
	require.ErrorContains(t, err, "gitconfig")
	assert.NotContains(t, err.Error(), "hunter2")
}

func TestTheRulesPassTheSameSettings(t *testing.T) {
	for _, name := range []string{"isolate.bzl", "isolate.cmake"} {
		text, err := rules.Files.ReadFile(name)
		require.NoError(t, err)
		for _, pattern := range strings.Split(serverSetting.String(), "|^") {
			assert.Contains(t, string(text), pattern, name)
		}
	}
}
