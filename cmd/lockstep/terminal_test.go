package main

import (
	"bytes"
	"io"
	"os/exec"
	"regexp"
	"strconv"
	"strings"

	"github.com/creack/pty"
	"github.com/rogpeppe/go-internal/testscript"
)

// onTerminal is the script command "terminal STATUS ARG...". It runs lockstep on a terminal of 80 columns, and
// gives what stays on the screen as standard output, with colours as <red>this</>.
func onTerminal(ts *testscript.TestScript, _ bool, args []string) {
	command := exec.Command("lockstep", args[1:]...)
	command.Dir = ts.MkAbs(".")
	for _, name := range []string{"PATH", "HOME", "TMPDIR", "XDG_CACHE_HOME", "GOCOVERDIR", "TERM", "NO_COLOR"} {
		command.Env = append(command.Env, name+"="+ts.Getenv(name))
	}
	device, err := pty.StartWithSize(command, &pty.Winsize{Rows: 50, Cols: 80})
	ts.Check(err)
	defer device.Close()
	var printed bytes.Buffer
	_, _ = io.Copy(&printed, device) // Linux ends a terminal's output with an error.
	_ = command.Wait()               // The status is checked below.

	_, err = io.WriteString(ts.Stdout(), screenOf(printed.String()))
	ts.Check(err)
	if got := strconv.Itoa(command.ProcessState.ExitCode()); got != args[0] {
		ts.Fatalf("exit status %s, want %s:\n%s", got, args[0], printed.String())
	}
}

// screenOf returns the lines that are left once the progress bars have erased theirs.
func screenOf(printed string) string {
	names := strings.NewReplacer("\r\n", "\n", "\x1b[0m", "</>",
		"\x1b[1m", "<bold>", "\x1b[31m", "<red>", "\x1b[32m", "<green>", "\x1b[33m", "<yellow>", "\x1b[36m", "<cyan>")
	erase := regexp.MustCompile("^\x1b\\[(\\d+)A\x1b\\[J")
	var lines []string
	for line := range strings.Lines(names.Replace(printed)) {
		for match := erase.FindStringSubmatch(line); match != nil; match = erase.FindStringSubmatch(line) {
			count, _ := strconv.Atoi(match[1]) // The pattern has only digits.
			lines = lines[:len(lines)-count]
			line = line[len(match[0]):]
		}
		if line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "")
}
