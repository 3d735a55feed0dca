package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/version"
)

// addVersion adds both the command and the flag.
func addVersion(root *cobra.Command) {
	root.Version = version.Current().String()
	root.AddCommand(&cobra.Command{
		Use:   "version",
		Short: "Print lockstep's own version",
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "lockstep version", root.Version)
			return err
		},
	})
}
