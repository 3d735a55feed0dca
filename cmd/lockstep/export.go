package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock/export"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

var exportHelp = help{
	short: "Print the packages, pinned, in the format of another tool",
	long: `Export prints a manifest for a build that stays on another tool, so that it
fetches what Bazel does. Each source needs a hash or a full commit, which
"lockstep lock" gives it.`,
	example: `
  lockstep export --format rapids --output cmake/pinned.json
  lockstep export --format cpm-lock fmt`,
	network: "only for a missing SHA-512",
	page:    "exports.md#export",
}

func exportCommand(o *options) *cobra.Command {
	var file string
	format := &choice{words: export.Formats()}
	command := exportHelp.command("export --format FORMAT [KEY...]")
	command.RunE = o.reading(func(r *run) error {
		if format.is("") {
			return fmt.Errorf("give --format one of %s", strings.Join(format.words, ", "))
		}
		loaded, packages, err := r.loadPackages()
		if err != nil {
			return err
		}
		found := loaded.Manifests
		name := r.projectName(file)
		if slices.Contains(slices.Concat(found.CPMFiles, found.Defaults, found.Overrides), name) {
			return fmt.Errorf("%s is one of the project's manifests; give --output another file", name)
		}
		if mirrors := loaded.Settings.Mirrors; len(mirrors) > 0 {
			r.diagnostics.Warnf(mirrors[0].Pos, "", "no format holds mirrors, so the export has the manifests' own URLs")
		}
		var result export.Result
		err = r.withFetcher(func(fetcher *fetch.Fetcher) error {
			sha512 := func(tree *plan.Tree) (resolver.Hash, error) { return fetcher.HashOf(r.ctx, tree, "SHA512") }
			result = export.Write(format.value, packages, sha512, r.diagnostics)
			return nil
		})
		if err != nil {
			return err
		}
		exported := countPackages(len(packages))
		if file == "" {
			r.concludeOnTerminal("Exported %s. --output FILE writes this to a file.", exported)
			return printExport(r, result)
		}
		r.conclude("Exported %s. Run this again after each change of the lock.", exported)
		return writeExport(r, result, r.absolute(file))
	})
	addChoice(command, "format", "the format of the output", format)
	command.Flags().StringVarP(&file, "output", "o", "", "write to `FILE`, and put the patches that it names beside it")
	return command
}

// printExport prints the manifest, and warns of each patch that it names and that is not on disk as it should be.
func printExport(r *run, result export.Result) error {
	if text := string(result.Manifest); r.console.secrets.Redact(text) != text {
		return errors.New("the export holds a password or token, which is never printed; remove it, or give --output")
	}
	missing, err := output.Compare(r.project.Disk, result.Patches)
	if err != nil {
		return err
	}
	for _, change := range missing {
		r.say("warning: the export names %s, which only --output writes", change.New.Path)
	}
	_, err = r.stdout().Write(result.Manifest)
	return err
}

// writeExport writes the manifest to a file, and its patches beside it. The file may be outside the project.
func writeExport(r *run, result export.Result, file string) error {
	dir := filepath.Dir(file)
	manifest := output.File{Path: filepath.Base(file), Content: result.Manifest}
	changes, err := output.Compare(workspace.Disk(dir), append(result.Patches, manifest))
	if err != nil {
		return err
	}
	if err := output.Write(r.ctx, dir, changes); err != nil {
		return err
	}
	for _, change := range changes {
		r.say("%sd %s", change.Verb(), filepath.Join(dir, change.New.Path))
	}
	return nil
}
