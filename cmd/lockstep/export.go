package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock/export"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

func exportCommand(o *options) *cobra.Command {
	var file string
	format := &choice{words: export.Formats()}
	command := &cobra.Command{
		Use:   "export --format FORMAT [KEY...]",
		Short: "Print the packages, pinned, in the format of another tool",
		RunE: func(cmd *cobra.Command, keys []string) error {
			if format.is("") {
				return fmt.Errorf("give --format one of %s", strings.Join(format.words, ", "))
			}
			p, err := o.open()
			if err != nil {
				return err
			}
			manifests := p.Manifests()
			if file != "" {
				file = p.Disk.Name(absolute(p, file))
			}
			if slices.Contains(slices.Concat(manifests.CPMFiles, manifests.Defaults, manifests.Overrides), file) {
				return fmt.Errorf("%s is one of the project's manifests; give --output another file", file)
			}
			packages := currentPackages(p, manifests, keys)
			if mirrors := p.Settings.Mirrors; len(mirrors) > 0 {
				p.Diagnostics.Warnf(mirrors[0].Pos, "", "no format holds mirrors, so the export has the manifests' own URLs")
			}
			var result export.Result
			err = o.withFetcher(cmd, p, func(f *fetch.Fetcher) error {
				sha512 := func(tree *plan.Tree) (resolver.Hash, error) { return f.HashOf(cmd.Context(), tree, "SHA512") }
				result = export.Write(format.value, packages, sha512, &p.Diagnostics)
				return nil
			})
			if err != nil {
				return err
			} else if file == "" {
				return printExport(cmd, p, result)
			}
			return writeExport(cmd, result, absolute(p, file))
		},
	}
	addChoice(command, "format", "the format of the output", format)
	command.Flags().StringVarP(&file, "output", "o", "", "write to `FILE`, and put the patches that it names beside it")
	return command
}

func printExport(cmd *cobra.Command, p *project.Project, result export.Result) error {
	missing, err := output.Compare(p.Disk, result.Patches)
	if err != nil {
		return err
	}
	for _, change := range missing {
		cmd.PrintErrf("warning: the export names %s, which only --output writes\n", change.New.Path)
	}
	_, err = cmd.OutOrStdout().Write(result.Manifest)
	return err
}

// writeExport takes the file's folder as its root, since that may be outside the project.
func writeExport(cmd *cobra.Command, result export.Result, file string) error {
	dir := filepath.Dir(file)
	changes, err := output.Compare(workspace.Disk(dir), append(result.Patches, output.File{Path: filepath.Base(file), Content: result.Manifest}))
	if err != nil {
		return err
	}
	if err := output.Write(dir, changes); err != nil {
		return err
	}
	for _, change := range changes {
		cmd.PrintErrf("%sd %s\n", change.Verb(), filepath.Join(dir, change.New.Path))
	}
	return nil
}
