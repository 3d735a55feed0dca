package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

var addHelp = help{
	short: "Add a package, from a URL or CPM's shorthand",
	long: `Add writes an entry to the manifest, locks it if there is a lock, and generates.
SOURCE is an archive's URL, a URL that ends in .git, or gh:OWNER/NAME for GitHub
(gl: for GitLab, bb: for Bitbucket). A repository is added at its newest
release, unless @VERSION or #REF follows. An archive's entry gets its hash.`,
	example: `
  lockstep add gh:fmtlib/fmt
  lockstep add gh:fmtlib/fmt@11.0.2
  lockstep add --key zlib https://zlib.net/zlib-1.3.1.tar.gz`,
	network: "yes",
	page:    "editing.md#add",
}

func addCommand(o *options) *cobra.Command {
	var addition edit.Addition
	command := addHelp.command("add SOURCE")
	command.Args = cobra.ExactArgs(1)
	command.RunE = o.writing(func(r *run) (err error) {
		if addition.Request, err = edit.ParseSource(r.args[0]); err != nil {
			return err
		}
		addition.Manifest = r.projectName(addition.Manifest)
		var added resolver.Package
		err = r.edit(func(session *edit.Session) (err error) {
			added, err = session.Add(r.ctx, addition)
			return err
		})
		if err == nil {
			r.say("%s: %s", added.Name, cmp.Or(plan.Locate(added.Source).Ref, added.Version))
			r.concludeWrite("Added " + added.Name)
		}
		return err
	})
	command.Flags().StringVar(&addition.Key, "key", "",
		"give the entry this `KEY`, in place of the repository's or the archive's name")
	command.Flags().StringVar(&addition.Manifest, "to", "", "add it to the manifest `FILE`, if the project has several")
	return o.withDryRun(o.withRegistryPatches(command))
}
