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
	"syscall"
	"time"

	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// A Command is run with no shell and no terminal input.
type Command struct {
	Dir string
	// Args starts with the program, which is looked up on PATH.
	Args  []string
	Stdin []byte
	// Env holds more variables, as NAME=VALUE.
	Env []string
	// Isolated leaves out the user's settings for git and patch, so that the result is the same for everyone.
	// Any other command loses only those of git's variables that neither hold settings nor reach a server.
	Isolated bool
}

// A Failure is the error for a program that ran and exited with a status other than 0.
// Output is what it printed, less the logins and queries of its URLs.
type Failure struct {
	Output string
	Status int
}

func (f *Failure) Error() string { return f.Output }

// Failed reports whether err is a [Failure], and not an error in starting the program or an interruption.
func Failed(err error) bool { return errors.As(err, new(*Failure)) }

// Run waits for the program, and returns its standard output even if it fails.
func (c Command) Run(ctx context.Context) (string, error) {
	var stdout strings.Builder
	err := c.run(ctx, &stdout, stdout.String)
	return stdout.String(), err
}

// Stream waits for the program, and writes its standard output to stdout. A [Failure] has only its standard error.
func (c Command) Stream(ctx context.Context, stdout io.Writer) error {
	return c.run(ctx, stdout, func() string { return "" })
}

// Scan calls visit with each record of the standard output as it arrives, less the byte that
// ends it. A last record that lacks that byte is dropped, and one of over 64 KiB is cut short.
// An error from visit stops the program, and is returned.
func (c Command) Scan(ctx context.Context, end byte, visit func(record string) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	records := &recordSplitter{end: end, visit: visit, stop: stop}
	err := c.Stream(ctx, records)
	return cmp.Or(records.err, err)
}

// run runs the program to its end. If it fails, the message is what stdoutText returns, and then its standard error.
func (c Command) run(ctx context.Context, stdout io.Writer, stdoutText func() string) error {
	cmd := exec.CommandContext(ctx, c.Args[0], c.Args[1:]...)
	var stderr cappedBuffer
	cmd.Dir = c.Dir
	cmd.Stdin = bytes.NewReader(c.Stdin)
	cmd.Stdout = stdout
	cmd.Stderr = &stderr
	cmd.Cancel = func() error {
		if errors.Is(context.Cause(ctx), output.ErrInterrupted) {
			return nil // EndAll ends the program, and needs it alive to find its children.
		}
		return cmd.Process.Signal(os.Interrupt)
	}
	cmd.WaitDelay = 2 * time.Second
	cmd.Env = append(c.environment(cmd.Environ()), mark())

	err := output.Whole(ctx, output.Unseen, func() error {
		err := cmd.Start()
		if err == nil {
			started.Store(cmd.Process.Pid, true)
		}
		return err
	})
	if err == nil {
		err = cmd.Wait()
		started.Delete(cmd.Process.Pid)
	}
	var exit *exec.ExitError
	if errors.As(err, &exit) && wasStopped(exit) {
		// A signal to the whole group may end the program before it cancels ctx, and is no fault of the program's.
		select {
		case <-ctx.Done():
		case <-time.After(time.Second):
		}
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return fmt.Errorf("the program %q is needed; install it, and put it on PATH", c.Args[0])
	case errors.As(err, &exit) && exit.Exited():
		// The user's git settings may have put a login in a URL, and that of a redirect may be signed.
		return &Failure{
			Output: message.WithoutQueries(strings.TrimSpace(stdoutText() + stderr.String())),
			Status: exit.ExitCode(),
		}
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return fmt.Errorf("%s: %w", c.Args[0], err)
	}
	return nil
}

// wasStopped reports whether one of the signals that stop lockstep has ended a program, or a program of a shell's.
func wasStopped(exit *exec.ExitError) bool {
	const shellBase = 128
	ended := syscall.Signal(exit.ExitCode() - shellBase)
	if status, ok := exit.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		ended = status.Signal()
	}
	return slices.Contains(output.StopSignals(), os.Signal(ended))
}

// Git runs an isolated git command, and returns its output with no final newline.
func Git(ctx context.Context, dir string, args ...string) (string, error) {
	out, err := Command{Dir: dir, Args: append([]string{"git"}, args...), Isolated: true}.Run(ctx)
	return strings.TrimSuffix(out, "\n"), err
}

// Indent returns an error's text on indented lines of its own, to follow a message.
func Indent(err error) string { return "\n    " + strings.ReplaceAll(err.Error(), "\n", "\n    ") }
