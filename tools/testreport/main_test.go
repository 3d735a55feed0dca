package main

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// sample is a module with one test for each way to end.
var sample = testhost.Tree{
	"go.mod": "module sample\n\ngo 1.24\n",
	"sample_test.go": `package sample

import (
	"os"
	"testing"
	"time"
)

func TestPasses(t *testing.T) {
	t.Run("a/b", func(t *testing.T) { t.Log("unseen") })
	t.Run("c", func(t *testing.T) {})
}
func TestSkips(t *testing.T) {
	t.Run("a", func(t *testing.T) { t.Log("unseen"); t.Skip("git is missing") })
	t.Run("b", func(t *testing.T) { t.Skip("git is missing") })
	t.Run("c", func(t *testing.T) { t.SkipNow() })
}
func TestFails(t *testing.T)       { t.Run("a", func(t *testing.T) { t.Error("a wrong value") }) }
func TestParentFails(t *testing.T) { t.Run("a", func(t *testing.T) {}); t.Error("a wrong total") }
func TestPanics(t *testing.T)      { t.Run("a", func(t *testing.T) { panic("a bad index") }) }
func TestExits(t *testing.T)       { println("last words"); os.Exit(3) }
func TestWaits(t *testing.T)       { t.Parallel() }
func TestHangs(t *testing.T)       { t.Run("a", func(t *testing.T) { time.Sleep(time.Hour) }) }
`,
	"broken/broken_test.go": "package broken\n\nvar _ = nothing\n",
}

// report runs each command as a step. It returns all that was printed, the last step's status and that of the sum.
func report(t *testing.T, commands ...*exec.Cmd) (output string, lastStatus, status int) {
	t.Helper()
	dir := t.TempDir()
	var out strings.Builder
	var err error
	for i, command := range commands {
		lastStatus, err = run(&out, dir, string(rune('a'+i)), command)
		require.NoError(t, err)
	}
	status, err = sum(&out, dir, strconv.Itoa(lastStatus))
	require.NoError(t, err)
	return out.String(), lastStatus, status
}

func TestGoTests(t *testing.T) {
	module := t.TempDir()
	sample.Write(t, module)
	for _, c := range []struct {
		name, args, lastLine string
		want                 []string
	}{
		{
			"passes and skips", "-run Passes|Skips", "Passed. Tests: 2 ran, 0 failed, 3 skipped",
			[]string{"[a] ok  \tsample", "Skipped:\n     2  git is missing\n     1  no reason given\n"},
		},
		{
			"failures", "-run Fails", "FAILED. Tests: 3 ran, 2 failed, 0 skipped",
			[]string{"a wrong value", "a wrong total", "Failed:\n  [a] sample TestFails/a\n  [a] sample TestParentFails\n"},
		},
		{"a panic", "-run Panics", "FAILED. Tests: 1 ran, 1 failed, 0 skipped", []string{"panic: a bad index", "goroutine "}},
		{"an exit", "-run Exits", "FAILED. Tests: 1 ran, 1 failed, 0 skipped", []string{"last words"}},
		{
			"a timeout", "-run Waits|Hangs -timeout 1s", "FAILED. Tests: 1 ran, 1 failed, 1 skipped",
			[]string{"test timed out after 1s", "sample TestHangs/a (did not finish)"},
		},
		{
			"a build failure", "-run Passes ./...", "FAILED. Tests: 2 ran, 0 failed, 0 skipped",
			[]string{"undefined: nothing", "sample/broken did not build"},
		},
		{"no match", "-run None", "FAILED. Tests: 0 ran, 0 failed, 0 skipped", []string{"[a] it found no tests"}},
		{"a bad flag", "-count=x", "FAILED. Tests: 0 ran, 0 failed, 0 skipped", []string{`invalid value "x"`}},
	} {
		t.Run(c.name, func(t *testing.T) {
			command := exec.Command("go", append([]string{"test", "-json", "-vet=off"}, strings.Fields(c.args)...)...)
			command.Dir = module
			output, stepStatus, status := report(t, command)
			assert.True(t, strings.HasSuffix(output, c.lastLine+"\n"), output)
			for _, want := range c.want {
				assert.Contains(t, output, want)
			}
			assert.NotContains(t, output, "unseen")
			assert.Equal(t, strings.HasPrefix(c.lastLine, "Passed"), stepStatus == 0)
			assert.Equal(t, min(stepStatus, 1), status)
		})
	}
}

// prints returns a command that prints a text to standard error, and then runs a line of shell.
func prints(t *testing.T, text, ending string) *exec.Cmd {
	testhost.NeedPrograms(t, "sh")
	return exec.Command("sh", "-c", `printf %s "$0" >&2; `+ending, text)
}

func TestStepsAddUp(t *testing.T) {
	const summary = `//a:test    (cached) PASSED in 0.1s
//b:test    NO STATUS
//c:test    FAILED TO BUILD
//d:test    TIMEOUT in 300.0s`
	output, stepStatus, status := report(t, prints(t, "//a:test PASSED in 1s\n", "exit 0"), prints(t, summary, "exit 3"))
	assert.Equal(t, 3, stepStatus)
	assert.Equal(t, 1, status)
	assert.Regexp(t, `Steps:
  a +1 ran, 0 failed, 0 skipped, in \w+
  b +3 ran, 2 failed, 1 skipped, in \w+
Skipped:
     1  Bazel did not run the target
Failed:
  \[b\] //c:test
  \[b\] //d:test
FAILED. Tests: 4 ran, 2 failed, 1 skipped
$`, output)
}

func TestRunsThatFailWithNoFailedTest(t *testing.T) {
	const started = `{"Action":"run","Package":"p","Test":"TestA"}` + "\n"
	for _, c := range []struct {
		name, want string
		commands   []*exec.Cmd
	}{
		{"no steps", "no test ran", nil},
		{"only skips", "no test ran", []*exec.Cmd{prints(t, "//a:test SKIPPED\n", "exit 0")}},
		{"a status", "exit status 4", []*exec.Cmd{prints(t, "//a:test PASSED\n", "exit 4")}},
		{"a signal", "p TestA (did not finish)", []*exec.Cmd{prints(t, started, "kill $$")}},
		{"no such program", "not found", []*exec.Cmd{exec.Command("no-such-program")}},
	} {
		t.Run(c.name, func(t *testing.T) {
			output, _, status := report(t, c.commands...)
			assert.Contains(t, output, c.want)
			assert.Equal(t, 1, status)
		})
	}
}

func TestAKilledStepFailsTheRun(t *testing.T) {
	dir := t.TempDir()
	var out strings.Builder
	_, err := run(&out, dir, "a", prints(t, "//a:test PASSED\n", "exit 0"))
	require.NoError(t, err)
	status, err := sum(&out, dir, "137")
	require.NoError(t, err)
	assert.Equal(t, 1, status)
	assert.Regexp(t, "status 137, and left no result\nFAILED. Tests: 1 ran, 0 failed, 0 skipped\n$", out.String())
}

// A lineWriter hands each write to a channel.
type lineWriter chan string

func (w lineWriter) Write(text []byte) (int, error) {
	w <- string(text)
	return len(text), nil
}

func TestASilenceIsBroken(t *testing.T) {
	printed := make(lineWriter, 1000)
	lines := make(chan string)
	defer close(lines)
	s := newStep(printed, "e2e")
	s.read(`{"Action":"run","Package":"p","Test":"TestSlow"}`)
	go s.follow(lines, 10*time.Millisecond)
	assert.Regexp(t, `^\[e2e\] after \w+: 0 ran, 0 failed, 0 skipped; running TestSlow\n$`, <-printed)
}

func TestAScriptsTranscriptIsNoReason(t *testing.T) {
	assert.Equal(t, "git is missing", skipReason(
		"    main_test.go:7: git is missing\n    testscript.go:584: > needs git\n        a.go:1: text\n--- SKIP: TestA\n"))
}
