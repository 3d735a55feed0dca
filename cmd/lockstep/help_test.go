package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The part of docs/commands.md between these lines is made from the help.
const (
	referenceStart = "<!-- `go test ./cmd/lockstep -update` writes this part from the help. -->\n"
	referenceEnd   = "<!-- The part from the help ends here. -->\n"
)

func TestTheManualHasTheHelp(t *testing.T) {
	const page = "../../docs/commands.md"
	content, err := os.ReadFile(page)
	require.NoError(t, err)
	head, rest, hasStart := strings.Cut(string(content), referenceStart)
	_, tail, hasEnd := strings.Cut(rest, referenceEnd)
	require.True(t, hasStart && hasEnd, "%s lacks the lines around the part from the help", page)

	want := head + referenceStart + "\n" + reference(newRootCommand(openConsole())) + "\n" + referenceEnd + tail
	if *update {
		require.NoError(t, os.WriteFile(page, []byte(want), 0o644))
		return
	}
	assert.Equal(t, want, string(content), "run `go test ./cmd/lockstep -update`")
}

// reference returns a table of the commands, the shared flags, and then the help of each command.
func reference(root *cobra.Command) string {
	table := "| Task | Command | Does | Network |\n|---|---|---|---|\n"
	var sections []string
	for _, group := range root.Groups() {
		task := group.Title
		sections = append(sections, "## "+task)
		for _, command := range commandsIn(root, group) {
			name := command.Name()
			table += fmt.Sprintf("| %s | [`%s`](#%[2]s) | %s | %s |\n",
				task, name, command.Short, command.Annotations[networkKey])
			task = ""
			sections = append(sections, "### `"+name+"`", "```text\n"+commandHelp(command)+"```")
			if page := command.Annotations[pageKey]; page != "commands.md" {
				sections = append(sections, fmt.Sprintf("The details are in [%s](%[1]s).", page))
			}
		}
	}
	flags := "```text\n" + flagLines(root.PersistentFlags()) + "```"
	return paragraphs("## All commands", table, "## Flags of every command", flags, paragraphs(sections...))
}

func TestHelpFitsANarrowTerminal(t *testing.T) {
	root := newRootCommand(openConsole())
	for _, command := range append(root.Commands(), root) {
		for line := range strings.SplitSeq(helpText(command), "\n") {
			assert.LessOrEqual(t, len(line), helpWidth, "%s: %s", command.Name(), line)
		}
	}
}

func TestEachCommandHasAParagraphAndExamplesThatParse(t *testing.T) {
	call := regexp.MustCompile(`(?m)(?:^  |\()lockstep ([^|)\n]*)`)
	for _, command := range newRootCommand(openConsole()).Commands() {
		t.Run(command.Name(), func(t *testing.T) {
			assert.Contains(t, helpText(command.Root()), "\n  "+command.Name()+" ")
			assert.True(t, strings.HasPrefix(strings.ToLower(command.Long), command.Name()+" "), command.Long)
			assert.Contains(t, command.Example, "lockstep "+command.Name())
			for _, match := range call.FindAllStringSubmatch(command.Example, -1) {
				words, err := shellquote.Split(match[1])
				require.NoError(t, err)
				called, args, err := newRootCommand(openConsole()).Find(words)
				require.NoError(t, err, match[0])
				require.NoError(t, called.ParseFlags(args), match[0])
				assert.NoError(t, called.ValidateArgs(called.Flags().Args()), match[0])
			}
		})
	}
}
