package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/audit/importer"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
)

func importCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "import [FILE]",
		Short: "Write a versions.json or a cpmfile.json from the hand-written pins",
		Long: "Write a manifest from the pins in the Bazel and the CMake files.\n\n" +
			"FILE is versions.json, which is the default, or cpmfile.json, in any folder of the project.",
		Args: cobra.MaximumNArgs(1),
	}
	prefer := addChoice(command, "prefer", "where the builds do not agree, take this one's pin", &choice{words: []string{string(pins.Bazel), string(pins.CMake)}})
	online := addOnline(command, o)
	command.RunE = func(cmd *cobra.Command, args []string) error {
		p, err := o.open()
		if err != nil {
			return err
		}
		chosen := importer.Options{File: "versions.json", Prefer: pins.System(prefer.value)}
		if len(args) > 0 {
			chosen.File = p.Disk.Name(absolute(p, args[0]))
		}
		if chosen.Refs, err = online(p); err != nil {
			return err
		}
		var result importer.Result
		err = o.withFetcher(cmd, p, func(f *fetch.Fetcher) error {
			chosen.Hash = func(name, url string, known resolver.Hash, algorithm string) (resolver.Hash, error) {
				return f.Files.Hash(cmd.Context(), store.FileRequest{Name: name, Origin: url, URLs: p.Settings.Mirrors.Apply(url), Hash: known}, algorithm)
			}
			result = importer.Run(p, chosen)
			return cmd.Context().Err()
		})
		if err != nil {
			return err
		}
		if err := write(cmd, p, result.Changes); err != nil {
			return err
		}
		printList(cmd, "Not carried over:", result.Losses)
		printList(cmd, "Remove the old declarations:", result.Steps)
		fmt.Fprintf(cmd.OutOrStdout(), "Then run `%s`, and have CMake include(%s/deps.cmake).\n", o.commandLine("generate"), p.Settings.Out)
		return nil
	}
	return command
}

func printList(cmd *cobra.Command, heading string, lines []string) {
	if len(lines) == 0 {
		return
	}
	fmt.Fprintln(cmd.OutOrStdout(), heading)
	for _, line := range lines {
		fmt.Fprintln(cmd.OutOrStdout(), "  "+message.Printable(line))
	}
	fmt.Fprintln(cmd.OutOrStdout())
}
