// Command lockstep writes the Bazel rules and the CMake module that fetch the
// dependencies in a project's JSON manifests, and checks that both are current.
//
// Its exit status is 0 if all is well, 1 for drift or a failed check, and 2 for
// bad input or any other error.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
)

// errDrift ends a command that has already said which check fails, so it is never printed.
var errDrift = errors.New("drift")

// The exit statuses other than success.
const (
	statusDrift    = 1
	statusBadInput = 2
)

// A task is a heading of the help, with its commands in the order of their use.
type task struct {
	title    string
	commands []newCommand
}

// A newCommand makes a command that works on a project. The command's Use says which
// arguments it takes, and [addCompletions] and [refuseWrongArguments] go by that.
type newCommand func(*options) *cobra.Command

var tasks = []task{
	{"Start", []newCommand{initCommand, auditCommand, importCommand}},
	{"Write what the builds need", []newCommand{generateCommand, lockCommand, targetsCommand, fetchCommand}},
	{"Prove that the builds agree", []newCommand{checkCommand, verifyCommand}},
	{"Change the packages", []newCommand{
		addCommand, rmCommand, outdatedCommand, updateCommand, patchCommand, hashCommand, fmtCommand,
	}},
	{"Look at the packages", []newCommand{resolveCommand, listCommand, whichCommand, graphCommand, exportCommand}},
}

// ownTask is the last heading of the help, for the commands that need no project.
const ownTask = "About lockstep"

func main() {
	c := openConsole()
	os.Exit(untilInterrupted(c, func(ctx context.Context) int { return execute(ctx, c) }))
}

// execute runs the command line, and returns the exit status.
func execute(ctx context.Context, c console) int {
	err := newRootCommand(c).ExecuteContext(ctx)
	switch err := cmp.Or(err, c.close()); {
	case err == nil:
		return 0
	case errors.Is(err, errDrift):
		return statusDrift
	case !errors.Is(err, project.ErrReported):
		fmt.Fprintln(c.err, "error:", err)
	}
	return statusBadInput
}

func newRootCommand(c console) *cobra.Command {
	root := &cobra.Command{
		Use:           "lockstep",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetArgs(c.arguments())
	root.SetOut(c.out)
	root.SetErr(c.err)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	cobra.EnableCommandSorting = false
	o := addOptions(root, c)
	for _, task := range tasks {
		root.AddGroup(&cobra.Group{ID: task.title, Title: task.title})
		for _, newCommand := range task.commands {
			command := newCommand(o)
			command.GroupID = task.title
			root.AddCommand(command)
		}
	}
	root.AddGroup(&cobra.Group{ID: ownTask, Title: ownTask})
	addVersion(root)
	addCompletions(root, o)
	replaceHelp(root)
	refuseWrongArguments(root)
	return root
}

// refuseWrongArguments gives each wrong list of arguments an error that shows the right one.
// A command whose Use is only its name takes none. For an unknown shell or topic, cobra would
// print its help and succeed.
func refuseWrongArguments(root *cobra.Command) {
	for _, command := range root.Commands() {
		accepts := command.Args
		if command.Use == command.Name() {
			accepts = cobra.NoArgs
		}
		switch command.Name() {
		case "completion":
			command.RunE = func(*cobra.Command, []string) error {
				return errors.New("name a shell: bash, zsh, fish or powershell")
			}
		case "help":
			command.Args = func(_ *cobra.Command, topic []string) error {
				_, _, err := root.Find(topic)
				return err
			}
			continue
		}
		command.Args = func(cmd *cobra.Command, args []string) error {
			if accepts == nil || accepts(cmd, args) == nil {
				return nil
			}
			return fmt.Errorf("the arguments do not fit `lockstep %s`; see `%s --help`", cmd.Use, cmd.CommandPath())
		}
	}
}
