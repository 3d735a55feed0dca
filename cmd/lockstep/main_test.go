package main

import (
	"bufio"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gofrs/flock"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/text/input"
)

var update = flag.Bool("update", false, "rewrite the files that scripts compare with")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"lockstep": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           filepath.Join("testdata", "script"),
		UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, ".cache"))
			// Scripts write these where a manifest needs some hash.
			env.Setenv("SHA256", strings.Repeat("ab", 32))
			env.Setenv("SHA512", strings.Repeat("cd", 64))
			env.Setenv("CR", "\r")
			env.Setenv("LF", "\n")
			env.Setenv("LATIN1", "\xe9")
			env.Values[hostKey{}] = &hostSlot{}
			env.Values[testKey{}] = env.T()
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"host":      host,
			"needs":     needs,
			"status":    status,
			"expand":    expand,
			"replace":   replace,
			"integrity": integrity,
			"outdir":    outdir,
			"resave":    resave,
			"waits":     waits(t),
			"terminal":  onTerminal,
		},
	})
}

type testKey struct{}

// scriptTest returns the subtest that runs a script.
func scriptTest(ts *testscript.TestScript) testing.TB { return ts.Value(testKey{}).(testing.TB) }

// needs PROGRAM... skips the rest of the script if a program is missing, or in CI fails.
func needs(ts *testscript.TestScript, _ bool, args []string) {
	testhost.NeedPrograms(scriptTest(ts), args...)
}

// status N COMMAND... runs a command that must exit with N.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// expand FILE NAME... replaces each @NAME@ in a file with that environment variable.
func expand(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args[1:] {
		replace(ts, false, []string{args[0], "@" + name + "@", ts.Getenv(name)})
	}
}

// replace FILE OLD NEW replaces text that the file must have.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s lacks %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, args[1], args[2])), 0o644))
}

// integrity FILE ARCHIVE replaces @INTEGRITY@ in a file with an archive's hash, in a registry's form.
func integrity(ts *testscript.TestScript, _ bool, args []string) {
	sum := sha256.Sum256([]byte(ts.ReadFile(args[1])))
	replace(ts, false, []string{args[0], "@INTEGRITY@", "sha256-" + base64.StdEncoding.EncodeToString(sum[:])})
}

// outdir NAME sets an environment variable to the folder that the last command printed.
func outdir(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
}

// resave utf8|bom|utf16 FILE... saves files as a Windows editor may, with CRLF.
func resave(ts *testscript.TestScript, _ bool, args []string) {
	encoding := input.DetectEncoding([]byte(map[string]string{"bom": "\xef\xbb\xbf", "utf16": "\xff\xfe"}[args[0]]))
	for _, file := range args[1:] {
		text := strings.ReplaceAll(ts.ReadFile(file), "\n", "\r\n")
		ts.Check(os.WriteFile(ts.MkAbs(file), encoding.Encode([]byte(text)), 0o644))
	}
}

// waits DIR ARG... runs lockstep in a folder while the test has that project's turn.
// The command must say that it waits, change nothing meanwhile, and succeed once it has the turn.
func waits(t *testing.T) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, _ bool, args []string) {
		root, err := filepath.EvalSymlinks(ts.MkAbs(args[0]))
		ts.Check(err)
		turns := filepath.Join(ts.Getenv("XDG_CACHE_HOME"), "lockstep", "v1", "turns")
		ts.Check(os.MkdirAll(turns, 0o755))
		turn := flock.New(filepath.Join(turns, fmt.Sprintf("%x", sha256.Sum256([]byte(root)))))
		ts.Check(turn.Lock())
		defer turn.Close()
		before := testhost.ReadTree(t, root)

		command := exec.Command("lockstep", append([]string{"-C", root}, args[1:]...)...)
		command.Env = []string{"XDG_CACHE_HOME=" + ts.Getenv("XDG_CACHE_HOME"), "GOCOVERDIR=" + ts.Getenv("GOCOVERDIR")}
		stderr, err := command.StderrPipe()
		ts.Check(err)
		ts.Check(command.Start())
		line, _ := bufio.NewReader(stderr).ReadString('\n')
		if !strings.HasPrefix(line, "waiting for another run") || !maps.Equal(before, testhost.ReadTree(t, root)) {
			ts.Fatalf("the command has not waited; it printed %q", line)
		}
		ts.Check(turn.Unlock())
		ts.Check(command.Wait())
	}
}
