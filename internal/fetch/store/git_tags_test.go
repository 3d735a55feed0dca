package store

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

func TestListTags(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	commit := repo.Commit(testhost.Tree{"a": "a"})
	repo.Git("tag", "light")
	repo.Git("tag", "--message=v1", "v1")
	repo.Git("update-ref", "refs/tags/--upload-pack=x2", commit)

	list, err := ListTags(t.Context(), filepath.Join(repo.Dir, "absent"), repo.Dir)
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"light": commit, "v1": commit}, list.Commits)
	assert.Equal(t, map[string]string{strings.TrimSpace(repo.Git("rev-parse", "v1")): commit}, list.Peeled)
}

func TestListTagsKeepsSecrets(t *testing.T) {
	testhost.NeedPrograms(t, "git")
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	host := strings.TrimPrefix(server.URL, "http://")
	remotes := []string{
		"http://me:hunter2@" + host + "/a",
		"http://hunter2@" + host + "/b",
		server.URL + "/c?token=hunter2",
	}
	_, err := ListTags(t.Context(), remotes...)
	require.Error(t, err)
	printed := message.RedactURLs(err.Error())
	assert.Contains(t, printed, "nor of http://***@"+host+"/b:")
	assert.NotContains(t, printed, "hunter2")

	t.Setenv("GIT_CONFIG_COUNT", "1")
	t.Setenv("GIT_CONFIG_KEY_0", "url.http://me:hunter2@"+host+"/a?token=hunter2&.insteadOf")
	t.Setenv("GIT_CONFIG_VALUE_0", server.URL)
	_, err = ListTags(t.Context(), server.URL+"/d")
	require.ErrorContains(t, err, "not found")
	assert.NotContains(t, err.Error(), "hunter2")
}

func TestURLChoosesNoProgram(t *testing.T) {
	testhost.NeedPrograms(t, "git")
	dir := t.TempDir()
	ran := filepath.Join(dir, "ran")
	require.NoError(t, os.WriteFile(filepath.Join(dir, "git-remote-own"), []byte("#!/bin/sh\ntouch '"+ran+"'\n"), 0o755))
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	_, err := ListTags(t.Context(), "own::x", "own://x", "--upload-pack=git-remote-own")
	require.ErrorContains(t, err, "transport 'own' not allowed")
	assert.NoFileExists(t, ran)
}

func FuzzParseTags(f *testing.F) {
	id := strings.Repeat("a", 40)
	f.Add(id + "\trefs/tags/v1\n" + strings.Repeat("b", 40) + "\trefs/tags/v1^{}\r\n" + id + "\trefs/tags/-x\n")
	f.Fuzz(func(t *testing.T, text string) {
		list := ParseTags(text)
		printed := ""
		for name, commit := range list.Commits {
			assert.Regexp(t, `^[^-\x00- ][^\x00- :]*$`, name)
			assert.Contains(t, text, commit+"\trefs/tags/"+name)
			printed += commit + "\trefs/tags/" + name + "\n"
		}
		assert.Equal(t, list.Commits, ParseTags(printed).Commits)
	})
}

func TestATagListThatIsTooLong(t *testing.T) {
	repo := testhost.NewRepo(t, t.TempDir())
	commit := repo.Commit(testhost.Tree{"a": "a"})
	var refs strings.Builder
	for i := range maxTagListBytes >> 12 {
		fmt.Fprintf(&refs, "%s refs/tags/%04096d\n", commit, i)
	}
	testhost.Tree{".git/packed-refs": refs.String()}.Write(t, repo.Dir)
	_, err := ListTags(t.Context(), repo.Dir)
	assert.ErrorContains(t, err, "has more than 32 MiB")
}
