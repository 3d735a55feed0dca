package main

import (
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit/setup"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/version"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

func initCommand(o *options) *cobra.Command {
	e := &editor{options: o}
	var noGazelle bool
	var checkout string
	command := &cobra.Command{
		Use:   "init",
		Short: "Set a project up: a manifest, the Gazelle target and the module lines",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return e.inTurn(cmd, func(p *project.Project) error {
				manifests := p.Manifests()
				source := setup.Source{Checkout: filepath.ToSlash(checkout)}
				if checkout == "" {
					source = setup.SourceOf(version.Current(), string(p.Disk))
				}
				files := setup.Files(p.Workspace, setup.Options{Gazelle: !noGazelle, Source: source}, &p.Diagnostics)
				if manifests.Empty() && p.Settings.RapidsCMake.URL == "" && !p.Failed() {
					const name = "cpmfile.json"
					if p.Workspace.First(".", name) != "" {
						p.Diagnostics.Errorf(resolver.Position{File: name}, "", "the manifest is ignored, so lockstep does not find it; name it with --manifest")
					}
					manifests.CPMFiles = []string{name}
					files = append(files, output.File{Path: name, Content: []byte("{}\n")})
				}
				p.Stage(files)
				// Generating goes on from the staged MODULE.bazel, and gives its final state.
				files = slices.DeleteFunc(files, func(f output.File) bool { return f.Path == "MODULE.bazel" })
				return e.write(cmd, p, p.Changes(p.Plan(p.Resolve(manifests)), files...))
			})
		},
	}
	command.Flags().BoolVar(&noGazelle, "no-gazelle", false, "leave out the Gazelle target, for a project that runs only this command")
	command.Flags().StringVar(&checkout, "checkout", "", "let Bazel find lockstep's source in `DIR`, and not where this binary came from")
	return e.withFlags(command)
}
