package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/shell"
	"github.com/lockstep-build/lockstep/resolver"
)

var completionHelp = help{
	short: "Print a shell's completion script",
	long: `Completion prints a script that completes commands, flags and the keys of the
project's packages. SHELL is bash, zsh, fish or powershell. Load the script in
the shell's start-up file.`,
	example: `
  source <(lockstep completion bash)
  lockstep completion fish | source`,
	network: "never",
	page:    "installation.md#shell-completion",
}

// addCompletions adds the command "completion". It completes what each command's help names: a KEY, a DIR or a FILE.
func addCompletions(root *cobra.Command, o *options) {
	root.PersistentFlags().VisitAll(func(flag *pflag.Flag) { completeFlag(root, flag) })
	for _, command := range root.Commands() {
		command.Flags().VisitAll(func(flag *pflag.Flag) { completeFlag(command, flag) })
		switch {
		case strings.Contains(command.Use, "KEY"):
			command.ValidArgsFunction = o.completeKeys
		case !strings.Contains(command.Use, "FILE"):
			command.ValidArgsFunction = cobra.NoFileCompletions
		}
	}
	root.SetCompletionCommandGroupID(ownTask)
	root.InitDefaultCompletionCmd()
	command, _, _ := root.Find([]string{"completion"})
	command.Use = "completion SHELL"
	completionHelp.describe(command)
}

// completeWith offers a fixed set of words for a flag.
func completeWith(command *cobra.Command, flag string, words []string) {
	complete := cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, complete))
}

// completeFlag goes by the placeholder in a flag's help, unless the flag has its completion already.
func completeFlag(command *cobra.Command, flag *pflag.Flag) {
	if _, done := command.GetFlagCompletionFunc(flag.Name); done {
		return
	}
	switch placeholder, _ := pflag.UnquoteUsage(flag); placeholder {
	case "", "FILE": // It takes no value, or the shell's own choice is right.
	case "DIR":
		folders := cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
		cobra.CheckErr(command.RegisterFlagCompletionFunc(flag.Name, folders))
	default:
		completeWith(command, flag.Name, nil)
	}
}

// completeKeys offers the keys that are not on the line yet. It reports no fault of the project.
func (o *options) completeKeys(
	cmd *cobra.Command, args []string, prefix string,
) ([]cobra.Completion, cobra.ShellCompDirective) {
	root, err := o.root()
	if err != nil || cmd.ValidateArgs(append(slices.Clone(args), prefix)) != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var unreported resolver.Diagnostics
	p, _ := project.Open(root, o.flags, &unreported)
	loaded, _ := p.Load(project.LoadOptions{Planning: project.NoPlan}, &unreported)
	var keys []cobra.Completion
	for _, pkg := range loaded.Packages {
		given := slices.ContainsFunc(args, func(arg string) bool {
			return arg == pkg.Name || strings.HasPrefix(arg, pkg.Name+"@")
		})
		// Not every shell quotes what it is offered.
		if !given && strings.HasPrefix(pkg.Name, prefix) && shell.Word(pkg.Name) == pkg.Name {
			keys = append(keys, pkg.Name)
		}
	}
	return keys, cobra.ShellCompDirectiveNoFileComp
}
