// Package command runs the programs that lockstep needs, such as git, patch and cmake.
package command

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-build/lockstep/internal/redact"
)

// A Command is run with no shell and no terminal input.
type Command struct {
	Dir   string
	Args  []string
	Stdin []byte
	// Env holds more variables, as NAME=VALUE.
	Env []string
	// Isolated leaves out the user's git settings, so that the result is the same for everyone.
	Isolated bool
	// MaxOutput, if it is set, is the most bytes that the program may print. One more stops it, with ErrTooMuchOutput.
	MaxOutput int
}

// ErrTooMuchOutput reports that a program went past its MaxOutput.
var ErrTooMuchOutput = errors.New("the program prints too much")

// A Failure is the end of a program that ran and did not succeed.
type Failure struct{ Output string }

func (f *Failure) Error() string { return f.Output }

// Failed reports whether err is a program's own failure, and not one to run it.
func Failed(err error) bool {
	var failure *Failure
	return errors.As(err, &failure)
}

// hookVariables point at the user's own repository when lockstep runs in a git hook.
var hookVariables = []string{"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_PREFIX"}

// maxMessages is how much of a program's standard error is kept. A server can make git print without end.
const maxMessages = 64 << 10

// Run returns the program's standard output.
func (c Command) Run(ctx context.Context) (string, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	cmd := exec.CommandContext(ctx, c.Args[0], c.Args[1:]...)
	stdout := capture{room: cmp.Or(c.MaxOutput, math.MaxInt), full: func() { stop(ErrTooMuchOutput) }}
	stderr := capture{room: maxMessages, full: func() {}}
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = c.Dir, bytes.NewReader(c.Stdin), &stdout, &stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = 2 * time.Second
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains(hookVariables, name) || c.Isolated && strings.HasPrefix(name, "GIT_CONFIG")
	})
	cmd.Env = append(append(cmd.Env, "GIT_TERMINAL_PROMPT=0"), c.Env...)
	if c.Isolated {
		cmd.Env = append(cmd.Env, "LC_ALL=C", "GIT_CONFIG_NOSYSTEM=1", "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_ATTR_NOSYSTEM=1",
			"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=core.attributesFile", "GIT_CONFIG_VALUE_0="+os.DevNull)
	}

	err := cmd.Run()
	var exit *exec.ExitError
	switch {
	case errors.Is(context.Cause(ctx), ErrTooMuchOutput):
		return "", ErrTooMuchOutput
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("the program %q is needed; install it, and put it on PATH", c.Args[0])
	case errors.As(err, &exit) && exit.Exited():
		// The user's git settings may have put a login in a URL, and that of a redirect may be signed.
		return stdout.String(), &Failure{redact.Text(strings.TrimSpace(stdout.String() + stderr.String()))}
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return "", fmt.Errorf("%s: %w", c.Args[0], err)
	}
	return stdout.String(), nil
}

// A capture keeps the start of a program's output.
type capture struct {
	strings.Builder
	room int
	full func()
}

func (c *capture) Write(data []byte) (int, error) {
	kept := data[:min(len(data), c.room-c.Len())]
	c.Builder.Write(kept)
	if len(kept) < len(data) {
		c.full()
	}
	return len(data), nil
}

// Git runs an isolated git command, and returns its output with no final newline.
func Git(ctx context.Context, dir string, args ...string) (string, error) {
	out, err := Command{Dir: dir, Args: append([]string{"git"}, args...), Isolated: true}.Run(ctx)
	return strings.TrimSuffix(out, "\n"), err
}

// Indent sets a program's output off below a message.
func Indent(err error) string { return "\n    " + strings.ReplaceAll(err.Error(), "\n", "\n    ") }
