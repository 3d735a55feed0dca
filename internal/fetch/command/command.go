// Package command runs the programs that lockstep needs, such as git, patch and cmake.
package command

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

// A Command is run with no shell and no terminal input.
type Command struct {
	Dir   string
	Args  []string
	Stdin []byte
	// Env holds more variables, as NAME=VALUE.
	Env []string
	// Isolated leaves out the user's settings for git and patch, so that the result is the same for everyone.
	Isolated bool
}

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

// patchVariables change what GNU patch does.
var patchVariables = []string{"POSIXLY_CORRECT", "PATCH_GET"}

// Run returns the program's standard output.
func (c Command) Run(ctx context.Context) (string, error) {
	var stdout strings.Builder
	err := c.run(ctx, &stdout, stdout.String)
	return stdout.String(), err
}

// Scan gives a function each record of the standard output as it comes, less the
// byte that ends it. An error from the function stops the program, and is returned.
func (c Command) Scan(ctx context.Context, end byte, each func(record string) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	records := &splitter{end: end, each: each, stop: stop}
	err := c.run(ctx, records, func() string { return "" })
	return cmp.Or(records.err, err)
}

// run starts a failure's message with what printed returns.
func (c Command) run(ctx context.Context, stdout io.Writer, printed func() string) error {
	cmd := exec.CommandContext(ctx, c.Args[0], c.Args[1:]...)
	var stderr messages
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = c.Dir, bytes.NewReader(c.Stdin), stdout, &stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = 2 * time.Second
	cmd.Env = c.environment(cmd.Environ())

	err := cmd.Run()
	var exit *exec.ExitError
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return fmt.Errorf("the program %q is needed; install it, and put it on PATH", c.Args[0])
	case errors.As(err, &exit) && exit.Exited():
		// The user's git settings may have put a login in a URL, and that of a redirect may be signed.
		return &Failure{message.Redact(strings.TrimSpace(printed() + stderr.String()))}
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return fmt.Errorf("%s: %w", c.Args[0], err)
	}
	return nil
}

func (c Command) environment(inherited []string) []string {
	env := slices.DeleteFunc(inherited, func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		isSetting := strings.HasPrefix(name, "GIT_") && name != "GIT_EXEC_PATH" || slices.Contains(patchVariables, name)
		return slices.Contains(hookVariables, name) || c.Isolated && isSetting
	})
	env = append(append(env, "GIT_TERMINAL_PROMPT=0"), c.Env...)
	if c.Isolated {
		env = append(env, "LC_ALL=C", "GIT_CONFIG_NOSYSTEM=1", "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_ATTR_NOSYSTEM=1",
			"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=core.attributesFile", "GIT_CONFIG_VALUE_0="+os.DevNull)
	}
	return env
}

// Git runs an isolated git command, and returns its output with no final newline.
func Git(ctx context.Context, dir string, args ...string) (string, error) {
	out, err := Command{Dir: dir, Args: append([]string{"git"}, args...), Isolated: true}.Run(ctx)
	return strings.TrimSuffix(out, "\n"), err
}

// Indent sets a program's output off below a message.
func Indent(err error) string { return "\n    " + strings.ReplaceAll(err.Error(), "\n", "\n    ") }
