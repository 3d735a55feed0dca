package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
)

var generateHelp = help{
	short: "Write the Bazel rules and the CMake module",
	long: `Generate reads the manifests and the lock, and writes third_party/lockstep/. It
keeps its own lines in MODULE.bazel and WORKSPACE current too. Run it after you
edit a manifest, and check the result in. "bazel run //:gazelle" does the same.

In Bazel each package is then a repository, such as @fmt. In CMake it is:

  include(third_party/lockstep/deps.cmake)
  lockstep_add(fmt)

A CMake build that uses CPMUtil or rapids-cmake may also stay as it is.`,
	example: `
  lockstep generate
  # Only show the rules.
  lockstep generate --print`,
	network: "never",
	page:    "bazel.md",
}

func generateCommand(o *options) *cobra.Command {
	command := generateHelp.command("generate")
	prints := command.Flags().Bool("print", false, "print deps.bzl and deps.cmake, and write nothing")
	command.RunE = o.writing(func(r *run) error {
		loaded, err := r.load()
		if err != nil {
			return err
		}
		changes, err := loaded.Changes(r.diagnostics)
		if err != nil {
			return err
		}
		packages := countPackages(len(loaded.Packages))
		if *prints {
			r.conclude("These are the rules for %s. To write them, leave out --print.", packages)
			return r.printDeclarations(loaded)
		}
		r.conclude("The files for %s are current. %s", packages, r.stepFor(loaded.Need()))
		return r.write(changes, loaded.Plan.Hints()...)
	})
	return command
}

// printDeclarations prints the files that declare the packages, each below its name.
func (r *run) printDeclarations(loaded *project.Loaded) error {
	for _, file := range loaded.Declarations() {
		if _, err := fmt.Fprintf(r.stdout(), "==> %s/%s <==\n%s\n", loaded.Plan.Out, file.Path, file.Content); err != nil {
			return err
		}
	}
	return nil
}
