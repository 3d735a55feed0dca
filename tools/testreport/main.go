// Testreport shows the progress of each step of tools/test, and adds up their tests at the end.
//
//	testreport run DIR NAME COMMAND...   runs "go test -json" or "bazel test", and keeps its counts in DIR
//	testreport sum DIR STATUS            prints the counts of all the steps in DIR
//
// "run" exits with the command's status. "sum" exits with 1 if a step failed, no test ran, or STATUS is not 0.
// That is the status of the steps as their caller saw it, since one that is killed leaves nothing in DIR.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

// longestSilence is how long a step may print nothing before it says what it is waiting for.
const longestSilence = 30 * time.Second

func main() {
	status := 2
	err := errors.New("usage: testreport run DIR NAME COMMAND... | testreport sum DIR STATUS")
	switch args := os.Args[1:]; {
	case len(args) >= 4 && args[0] == "run":
		status, err = run(os.Stdout, args[1], args[2], exec.Command(args[3], args[4:]...))
	case len(args) == 3 && args[0] == "sum":
		status, err = sum(os.Stdout, args[1], args[2])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "testreport:", err)
		os.Exit(2)
	}
	os.Exit(status)
}

// run runs one step, saves its result in dir, and returns its exit status.
func run(out io.Writer, dir, name string, command *exec.Cmd) (int, error) {
	output, err := command.StdoutPipe()
	if err != nil {
		return 0, err
	}
	command.Stderr = command.Stdout
	s := newStep(out, name)
	if err = command.Start(); err == nil {
		s.follow(linesOf(output), longestSilence)
		err = command.Wait()
	}
	status := 0
	if err != nil {
		// A command that a signal ended, or that never started, has no status of its own.
		status = max(command.ProcessState.ExitCode(), 1)
	}
	if s.finish(err) {
		status = max(status, 1)
	}
	return status, s.result.save(dir)
}

// linesOf sends each line of a stream, however long, and closes the channel at the stream's end.
func linesOf(stream io.Reader) <-chan string {
	lines := make(chan string)
	go func() {
		defer close(lines)
		reader := bufio.NewReader(stream)
		for {
			line, err := reader.ReadString('\n')
			if line != "" {
				lines <- line
			}
			if err != nil {
				return
			}
		}
	}()
	return lines
}
