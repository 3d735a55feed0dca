package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

func fmtCommand(o *options) *cobra.Command {
	e := &editor{options: o}
	var check bool
	command := &cobra.Command{
		Use:   "fmt",
		Short: "Format the manifests, and keep their comments",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			e.dryRun = e.dryRun || check
			return e.inTurn(cmd, func(p *project.Project) error {
				manifests := p.Manifests()
				if manifests.Empty() && !p.Failed() {
					p.Resolve(manifests) // which says where it has looked
				}
				changes, err := output.Compare(p.Disk, edit.OpenManifests(p, manifests).Formatted())
				if err != nil {
					return err
				} else if len(changes) == 0 {
					return report(cmd, p)
				}
				if err := e.write(cmd, p, changes); err != nil || !check {
					return err
				}
				cmd.PrintErrf("The manifests are not formatted. To format them, run:\n  %s\n", o.commandLine("fmt"))
				return errDrift
			})
		},
	}
	command.Flags().BoolVar(&check, "check", false, "print the changes as a diff, and fail if there is one")
	return e.withFlags(command)
}
