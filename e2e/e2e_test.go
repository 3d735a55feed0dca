// Package e2e runs real Bazel and real CMake on what lockstep generates, with
// every download served from 127.0.0.1.
package e2e

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// scratch holds the lockstep binary and the one Bazel workspace that the tests
// take turns with. It is a git work tree, since "git apply" behaves differently in one.
var scratch string

// bazelMajor is the version of the Bazel on PATH, such as 8.
var bazelMajor int

// hasWorkspaceMode reports whether the tests can use WORKSPACE. Bazel 9 has none, and
// in Bazel 8 it needs rule sets from GitHub, which the tests never reach.
func hasWorkspaceMode() bool { return bazelMajor < 8 }

var runAll = flag.Bool("all", false, "also run the slow variants and the real libraries that CI leaves out")

var onlyBazel = flag.Bool("only-bazel", false, "leave out CMake's half of the slowest tests, as for a second Bazel")

// variantsToRun returns the first variant of a slow test, or all of them with -all.
func variantsToRun[T any](variants []T) []T {
	if *runAll {
		return variants
	}
	return variants[:1]
}

func TestMain(m *testing.M) {
	flag.Parse()
	if testing.Short() {
		return
	}
	if err := setUp(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer tearDown()
	m.Run()
}

// setUp makes the scratch folder, builds lockstep there, and puts it and the installed tools on PATH.
func setUp() (err error) {
	if scratch, err = os.MkdirTemp("", "lockstep-e2e"); err != nil {
		return err
	}
	if scratch, err = filepath.EvalSymlinks(scratch); err != nil {
		return err
	}
	bin := filepath.Join(scratch, "bin")
	path := []string{bin, os.Getenv("PATH"), filepath.Join(toolsDir(), "bin")}
	if err := os.Setenv("PATH", strings.Join(path, string(os.PathListSeparator))); err != nil {
		return err
	}
	// With no version, "init" does the same at a tagged commit as at any other.
	commands := [][]string{{"go", "build", "-buildvcs=false", "-o", bin + "/", "../cmd/lockstep"}}
	// If there is no git, each test says so.
	if _, err := exec.LookPath("git"); err == nil {
		commands = append(commands, []string{"git", "init", scratch})
	}
	for _, command := range commands {
		if out, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%v: %w\n%s", command, err, out)
		}
	}
	// If there is no Bazel, each test that needs one says so.
	version, _ := exec.Command("bazel", "--version").Output()
	_, _ = fmt.Sscanf(string(version), "bazel %d", &bazelMajor)
	if !hasWorkspaceMode() {
		modes = []mode{bzlmod}
	}
	return nil
}

// tearDown stops the shared Bazel server, if a test started it, and deletes the scratch folder.
func tearDown() {
	if _, err := os.Stat(outputBase()); err == nil {
		shutdown := exec.Command("bazel", "--output_base="+outputBase(), "clean", "--expunge")
		shutdown.Dir = workspaceDir()
		_ = os.WriteFile(filepath.Join(workspaceDir(), "MODULE.bazel"), nil, 0o644)
		_ = shutdown.Run()
	}
	_ = os.RemoveAll(scratch)
}

// toolsDir is where tools/test installs what the machine lacks.
func toolsDir() string {
	if dir := os.Getenv("LOCKSTEP_TOOLS"); dir != "" {
		return dir
	}
	cache, _ := os.UserCacheDir()
	return filepath.Join(cache, "lockstep-tools")
}

// needBasicPrograms ends a test if the machine lacks a program that lockstep or a build may run for it.
func needBasicPrograms(t testing.TB) {
	t.Helper()
	testhost.NeedPrograms(t, "git", "patch", "cmake", "make", "g++")
}

// needBazel ends a test if the machine has no Bazel, or one that is too old.
func needBazel(t testing.TB) {
	t.Helper()
	if bazelMajor < 7 {
		testhost.SkipIfMissing(t, "Bazel 7 or later", errors.New(`"bazel --version" gives no such version`))
	}
}

// A result is how a command ended.
type result struct {
	status int
	stdout string
	// output is standard output followed by standard error.
	output string
}

// run runs a program in a folder, with more environment variables. The caller checks its exit status.
func run(t testing.TB, dir string, env []string, program string, args ...string) result {
	t.Helper()
	needBasicPrograms(t)
	// A program that is named by its path is one that the test has built.
	if program == "bazel" {
		needBazel(t)
	} else if program == filepath.Base(program) {
		testhost.NeedPrograms(t, program)
	}
	cmd := exec.Command(program, args...)
	var stdout, stderr strings.Builder
	cmd.Dir = dir
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	cmd.Env = append(cmd.Environ(), env...)
	var exit *exec.ExitError
	if err := cmd.Run(); !errors.As(err, &exit) {
		require.NoError(t, err)
	}
	return result{
		status: cmd.ProcessState.ExitCode(),
		stdout: stdout.String(),
		output: stdout.String() + stderr.String(),
	}
}

// ok ends the test unless the command succeeded.
func (r result) ok(t testing.TB) result { return r.exits(t, 0) }

// exits ends the test unless the command had this exit status.
func (r result) exits(t testing.TB, status int) result {
	t.Helper()
	require.Equal(t, status, r.status, r.output)
	return r
}

// fails returns the output of a command that must fail, on one line, since CMake wraps its messages.
func (r result) fails(t testing.TB) string {
	t.Helper()
	require.NotZero(t, r.status, r.output)
	return strings.Join(strings.Fields(r.output), " ")
}
