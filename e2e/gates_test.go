package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gopkg.in/yaml.v3"
)

// manualLine returns the first line of a page of the manual that starts with the text.
func manualLine(t *testing.T, page, start string) string {
	text := readFile(t, filepath.Join("..", "docs", page))
	line := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(start) + `.*`).FindString(text)
	require.NotEmpty(t, line, "%s shows no %s", page, start)
	return line
}

// passesUntilStale checks a gate, which is a way to run "lockstep check" in CI. The gate must pass
// after generate, and fail after a change to the manifest. The result is the output of that failure.
func (p *project) passesUntilStale(t *testing.T, gate func() result) string {
	p.write(t, tree{"versions.json": userModule(t)["versions.json"]})
	p.lockstep(t, "generate").ok(t)
	gate().ok(t)
	p.replace(t, "versions.json", "alder.git", "birch.git")
	output := gate().fails(t)
	assert.Contains(t, output, "The generated files are stale")
	return output
}

func TestCTestGate(t *testing.T) {
	t.Parallel()
	p := newProject(t, tree{"CMakeLists.txt": cmakeProject + "enable_testing()\n" + manualLine(t, "ci.md", "add_test(")})
	build := tempDir(t)
	p.configure(t, "cmake", build).ok(t)
	p.passesUntilStale(t, func() result { return run(t, build, nil, "ctest", "--no-tests=error", "--output-on-failure") })
}

// Git runs the hook's entry here, as pre-commit would after building it.
func TestPreCommitGate(t *testing.T) {
	t.Parallel()
	var hooks []struct {
		ID, Entry     string
		AlwaysRun     bool  `yaml:"always_run"`
		PassFilenames *bool `yaml:"pass_filenames"`
	}
	require.NoError(t, yaml.Unmarshal([]byte(readFile(t, "../.pre-commit-hooks.yaml")), &hooks))
	hook := hooks[0]
	assert.Contains(t, manualLine(t, "ci.md", "  - {repo:"), "{id: "+hook.ID+"}")
	assert.True(t, hook.AlwaysRun, "a commit that only deletes a patch has no files for a hook")
	assert.Equal(t, new(bool), hook.PassFilenames, "check takes no file")

	p := newProject(t, nil)
	run(t, p.dir, nil, "git", "init").ok(t)
	p.write(t, tree{".git/hooks/pre-commit*": "#!/bin/sh\n" + hook.Entry + "\n"})
	p.passesUntilStale(t, func() result {
		run(t, p.dir, nil, "git", "add", ".").ok(t)
		settings := []string{"-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "core.hooksPath=.git/hooks"}
		return run(t, p.dir, nil, "git", append(settings, "commit", "-m", "Change")...)
	})
}

func TestGitHubActionGate(t *testing.T) {
	t.Parallel()
	var action struct {
		Inputs map[string]struct{ Default string }
		Runs   struct {
			Steps []struct {
				Env map[string]string
				Run string
			}
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(readFile(t, "../action.yml")), &action))
	require.Len(t, action.Runs.Steps, 1)
	step := action.Runs.Steps[0]
	require.NotContains(t, step.Run, "${{", "an input would be run as code")
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)

	job := tempDir(t)
	runnerTemp := t.TempDir()
	// runStep does what GitHub's runner would for the action's one step, given the inputs of "with".
	runStep := func(with map[string]string) result {
		env := []string{
			"GITHUB_ACTION_PATH=" + checkout,
			"GITHUB_WORKSPACE=" + job,
			"RUNNER_TEMP=" + runnerTemp,
			"GOOS=plan9", // a job that cross-compiles must still get a lockstep that runs
		}
		for variable, expression := range step.Env {
			name := strings.TrimSuffix(strings.TrimPrefix(expression, "${{ inputs."), " }}")
			require.Contains(t, action.Inputs, name)
			value, given := with[name]
			if !given {
				value = action.Inputs[name].Default
			}
			env = append(env, variable+"="+value)
		}
		return run(t, job, env, "bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step.Run)
	}

	const folder = `-my "app" $(false)`
	p := &project{dir: filepath.Join(job, folder), cache: t.TempDir()}
	require.NoError(t, os.Mkdir(p.dir, 0o777))
	output := p.passesUntilStale(t, func() result { return runStep(map[string]string{"directory": folder}) })
	assert.Contains(t, output, "::error file="+folder+"/third_party/lockstep/deps.bzl,")

	p = &project{dir: job, cache: p.cache}
	require.NoError(t, os.RemoveAll(filepath.Join(job, folder)))
	p.write(t, tree{"versions.json": `{"packages": {
  "alder": {"version": "1", "git_url": "https://example.com/alder.git", "git_tag": "main"}
}}`})
	p.lockstep(t, "generate").ok(t)
	runStep(nil).ok(t)
	runStep(map[string]string{"locked": "true"}).exits(t, 1)
}
