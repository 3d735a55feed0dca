package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/project"
)

func rmCommand(o *options) *cobra.Command {
	e := &editor{options: o}
	return e.withFlags(&cobra.Command{
		Use:   "rm KEY...",
		Short: "Remove packages, and all that was generated for them",
		Args:  cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, keys []string) error {
			var leftovers []string
			err := e.run(cmd, func(_ context.Context, _ *project.Project, s *edit.Session) {
				s.Remove(keys)
				leftovers = s.Leftovers()
			})
			if err != nil {
				return err
			}
			for _, file := range leftovers {
				cmd.PrintErrf("kept %s, which no package uses now\n", file)
			}
			return nil
		},
	})
}
