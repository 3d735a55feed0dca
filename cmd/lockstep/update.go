package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/project"
)

func updateCommand(o *options) *cobra.Command {
	e := &editor{options: o}
	var all bool
	wish := edit.Wish{Versions: map[string]string{}}
	command := &cobra.Command{
		Use:   "update {KEY[@VERSION]... | --all}",
		Short: "Move packages to their newest release, or to a given version",
		RunE: func(cmd *cobra.Command, args []string) error {
			if all == (len(args) > 0) {
				return errors.New("give either keys or --all")
			}
			for _, arg := range args {
				key, version, hasVersion := strings.Cut(arg, "@")
				if earlier, repeated := wish.Versions[key]; hasVersion && version == "" || repeated && earlier != version {
					return fmt.Errorf("%q does not give one version; write KEY or KEY@VERSION, once for each key", arg)
				}
				wish.Keys, wish.Versions[key] = append(wish.Keys, key), version
			}
			var moves []edit.Move
			err := e.run(cmd, func(ctx context.Context, _ *project.Project, s *edit.Session) {
				moves = s.Survey(ctx, wish)
				s.Update(ctx, moves)
			})
			if err != nil {
				return err
			}
			for _, m := range moves {
				switch {
				case m.Moves():
					cmd.PrintErrf("%s: %s -> %s\n", m.Package.Name, m.From.Name, m.To.Name)
				case m.Skipped != "":
					cmd.PrintErrf("%s: skipped, since %s; `lockstep update %[1]s@VERSION` moves it\n", m.Package.Name, m.Skipped)
				default:
					cmd.PrintErrf("%s: %s is up to date\n", m.Package.Name, m.From.Name)
				}
			}
			return nil
		},
	}
	command.Flags().BoolVarP(&all, "all", "a", false, "update every package")
	addPreFlag(command, &wish)
	return e.withFlags(command)
}

func addPreFlag(command *cobra.Command, wish *edit.Wish) {
	command.Flags().BoolVar(&wish.PreReleases, "pre", false, "count pre-releases too")
}
