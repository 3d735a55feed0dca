package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/audit/importer"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

func importCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "import [FILE]",
		Short: "Write a versions.json or a cpmfile.json from the hand-written pins",
		Long: "Write a manifest from the pins in the Bazel and the CMake files.\n\n" +
			"FILE is versions.json, which is the default, or cpmfile.json, in any folder of the project.",
		Args: cobra.MaximumNArgs(1),
	}
	prefer := &choice{words: []string{string(pins.Bazel), string(pins.CMake)}}
	addChoice(command, "prefer", "where the builds do not agree, take this one's pin", prefer)
	online := addOnline(command)
	command.RunE = o.writing(func(r *run) (err error) {
		chosen := importer.Options{File: "versions.json", Prefer: pins.System(prefer.value)}
		if len(r.args) > 0 {
			chosen.File = r.projectName(r.args[0])
		}
		if chosen.Refs, err = online(r); err != nil {
			return err
		}
		var result importer.Result
		err = r.withFetcher(func(fetcher *fetch.Fetcher) (err error) {
			chosen.Fetcher = fetcher
			result, err = importer.Run(r.ctx, r.project, chosen, r.diagnostics)
			return cmp.Or(err, r.ctx.Err())
		})
		if err != nil {
			return err
		}
		if err := r.write(result.Changes); err != nil {
			return err
		}
		out := r.stdout()
		printList(out, "Not carried over:", result.Losses)
		printList(out, "Remove the old declarations:", result.Steps)
		fmt.Fprintf(out, "Then run `%s`, and have CMake include(%s/deps.cmake).\n",
			o.commandLine("generate"), r.project.Settings.Out)
		return nil
	})
	return command
}

// printList prints lines under a heading, or nothing if there is no line.
func printList(out io.Writer, heading string, lines []string) {
	if len(lines) == 0 {
		return
	}
	fmt.Fprintln(out, heading)
	for _, line := range lines {
		fmt.Fprintln(out, "  "+message.Printable(line))
	}
	fmt.Fprintln(out)
}
