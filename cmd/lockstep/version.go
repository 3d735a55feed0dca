package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/version"
)

var versionHelp = help{
	short: "Print lockstep's own version",
	long: `Version prints the release or the commit that this command was built from, or
"devel" if the build did not record one. So does --version.`,
	example: `
  lockstep version`,
	network: "never",
	page:    "installation.md#the-command",
}

// addVersion adds both the command and the flag.
func addVersion(root *cobra.Command) {
	root.Version = version.Current().String()
	command := versionHelp.command("version")
	command.RunE = func(cmd *cobra.Command, _ []string) error {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), "lockstep version", root.Version)
		return err
	}
	command.GroupID = ownTask
	root.AddCommand(command)
}
