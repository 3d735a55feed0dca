package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

// helpWidth is the most columns that a line of help has.
const helpWidth = 80

const rootHelp = `lockstep writes Bazel rules and a CMake module from one JSON manifest, so that
both builds compile the same bytes, or a check fails and says why.

Start with what your project has:
  a cpmfile.json or versions.json    init, lock, verify
  pins in both Bazel and CMake       audit, import --apply, verify
  lockstep already, and CI           check --locked, fetch --to DIR, verify
  no dependencies yet                init, add, lock, verify`

const rootFooter = `Run "lockstep help COMMAND" for what a command does, its flags and an example.
The exit status is 0 if all is well, 1 if a check fails, and 2 after an error.`

const commandFooter = `Network: %s.
Manual: docs/%s.
"lockstep help" has the flags that every command takes.`

// A help is what "lockstep help" and docs/commands.md say about one command.
type help struct {
	// short fits beside the command's name in the list of commands.
	short string
	// long is one paragraph or more, and example has indented commands with comments.
	long, example string
	// network says when the command uses the network.
	network string
	// page is the place in docs/ that has the details.
	page string
}

// The keys of a command's annotations.
const (
	networkKey = "network"
	pageKey    = "page"
)

// command returns a command with this help. use is its name, followed by the arguments that it takes.
func (h help) command(use string) *cobra.Command {
	command := &cobra.Command{Use: use}
	h.describe(command)
	return command
}

func (h help) describe(command *cobra.Command) {
	command.Short = h.short
	command.Long = h.long
	command.Example = strings.TrimPrefix(h.example, "\n")
	command.Annotations = map[string]string{networkKey: h.network, pageKey: h.page}
}

var helpHelp = help{
	short: "Explain a command",
	long: `Help prints what a command does, with its flags and an example. So does --help
after the command. With no command, it lists them all.`,
	example: `
  lockstep help verify`,
	network: "never",
	page:    "commands.md",
}

// replaceHelp puts this help in place of cobra's, which wraps no flag and repeats the shared ones on each page.
func replaceHelp(root *cobra.Command) {
	root.SetHelpFunc(func(command *cobra.Command, _ []string) { fmt.Fprint(command.OutOrStdout(), helpText(command)) })
	root.SetHelpCommandGroupID(ownTask)
	root.InitDefaultHelpCmd()
	command, _, _ := root.Find([]string{"help"})
	command.Use = "help [COMMAND]"
	helpHelp.describe(command)
}

// helpText returns all that --help prints for a command.
func helpText(command *cobra.Command) string {
	root := command.Root()
	if command == root {
		return paragraphs(rootHelp, "Usage:\n  lockstep [-C DIR] COMMAND [FLAGS]", listCommands(root),
			section("Flags of every command:", flagLines(root.PersistentFlags())), rootFooter)
	}
	if command.Parent() != root { // Cobra's own page for a shell says how to load its completions.
		return paragraphs(command.Long, section("Flags:", flagLines(command.LocalFlags())))
	}
	return paragraphs(commandHelp(command),
		fmt.Sprintf(commandFooter, command.Annotations[networkKey], command.Annotations[pageKey]))
}

// commandHelp returns a command's usage, description, examples and own flags.
func commandHelp(command *cobra.Command) string {
	return paragraphs("Usage: lockstep "+command.Use, command.Long,
		section("Examples:", command.Example), section("Flags:", flagLines(command.LocalFlags())))
}

// listCommands lists the commands by task.
func listCommands(root *cobra.Command) string {
	var sections []string
	for _, group := range root.Groups() {
		lines := ""
		for _, command := range commandsIn(root, group) {
			lines += fmt.Sprintf("  %-12s%s\n", command.Name(), command.Short)
		}
		sections = append(sections, section(group.Title+":", lines))
	}
	return paragraphs(sections...)
}

// commandsIn returns the commands of a group, in the order in which they were added.
func commandsIn(root *cobra.Command, group *cobra.Group) []*cobra.Command {
	var commands []*cobra.Command
	for _, command := range root.Commands() {
		if command.GroupID == group.ID {
			commands = append(commands, command)
		}
	}
	return commands
}

// flagLines describes each flag below its name, since some names take half of the width.
func flagLines(flags *pflag.FlagSet) string {
	const indent = "        "
	lines := ""
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Name == "help" {
			return
		}
		name := "--" + flag.Name
		if flag.Shorthand != "" {
			name = "-" + flag.Shorthand + ", " + name
		}
		placeholder, usage := pflag.UnquoteUsage(flag)
		if _, isChoice := flag.Value.(*choice); isChoice && flag.DefValue != "" {
			usage += " (default " + flag.DefValue + ")"
		}
		lines += "  " + strings.TrimSpace(name+" "+placeholder) + "\n"
		lines += message.Wrap(indent+usage, helpWidth, indent) + "\n"
	})
	return lines
}

// section returns lines below a title, or "" if there are none.
func section(title, lines string) string {
	if lines == "" {
		return ""
	}
	return title + "\n" + lines
}

// paragraphs joins the texts that are not empty, with an empty line between two.
func paragraphs(texts ...string) string {
	var kept []string
	for _, text := range texts {
		if text != "" {
			kept = append(kept, strings.TrimRight(text, "\n")+"\n")
		}
	}
	return strings.Join(kept, "\n")
}
