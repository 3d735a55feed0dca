package language

import (
	"bufio"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestGazelleWaitsForTheProjectsTurn(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	root := t.TempDir()
	testhost.Tree{"MODULE.bazel": "", "BUILD.bazel": "", "cpmfile.json": "{}", "other/a.txt": ""}.Write(t, root)
	release, err := project.TakeTurn(t.Context(), root, func(string) {})
	require.NoError(t, err)
	defer release()
	command := func(args ...string) *exec.Cmd {
		gazelle := exec.Command("gazelle", append([]string{"-repo_root", root}, args...)...)
		gazelle.Dir = root
		return gazelle
	}
	require.NoError(t, command("other").Run(), "a run that does not concern lockstep needs no turn")

	waiting := command()
	stderr, err := waiting.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, waiting.Start())
	line, _ := bufio.NewReader(stderr).ReadString('\n')
	assert.Contains(t, line, "waiting for another run")
	assert.NoDirExists(t, root+"/third_party")

	testhost.Tree{"BUILD.bazel": "# gazelle:lockstep_out deps\n"}.Write(t, root)
	release()
	require.NoError(t, waiting.Wait())
	assert.FileExists(t, root+"/deps/deps.bzl", "the settings are read in the turn")
}
