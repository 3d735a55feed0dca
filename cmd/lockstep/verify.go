package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock/verify"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// maxDetails is how many files are listed for one tree.
const maxDetails = 100

type verifyFlags struct {
	cmakeBuild, outputBase string
	noBazel                bool
}

func verifyCommand(o *options) *cobra.Command {
	var flags verifyFlags
	command := &cobra.Command{
		Use:   "verify",
		Short: "Fail if a tree that Bazel or CMake has fetched differs from the lock",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if flags.noBazel && flags.cmakeBuild == "" {
				return errors.New("--no-bazel leaves nothing to verify; pass --cmake-build too")
			}
			p, err := o.open()
			if err != nil {
				return err
			}
			planned := p.Plan(p.Resolve(p.Manifests()))
			var verdicts []verify.Verdict
			err = o.withFetcher(cmd, p, func(f *fetch.Fetcher) error {
				if p.Lock == nil {
					return fmt.Errorf("there is no %s to verify against; run `lockstep lock`", lockfile.Name)
				}
				copies, err := flags.copies(cmd, p, planned, o.offline)
				if err == nil {
					verdicts = verify.Verifier{Fetcher: f, Settings: p.Settings}.Judge(cmd.Context(), copies, &p.Diagnostics)
				}
				return err
			})
			if err != nil {
				return err
			}
			return printVerdicts(cmd.OutOrStdout(), planned, verdicts)
		},
	}
	command.Flags().StringVar(&flags.cmakeBuild, "cmake-build", "", "verify the CMake build folder `DIR`")
	command.Flags().BoolVar(&flags.noBazel, "no-bazel", false, "leave Bazel's trees out")
	command.Flags().StringVar(&flags.outputBase, "bazel-output-base", "", "look in `DIR`, and do not ask Bazel for it")
	return command
}

func (flags verifyFlags) copies(cmd *cobra.Command, p *project.Project, planned *plan.Plan, offline bool) (copies []verify.Copy, err error) {
	if flags.cmakeBuild != "" {
		if copies, err = verify.CMakeCopies(absolute(p, flags.cmakeBuild), planned); err != nil {
			return nil, err
		}
	}
	if flags.noBazel {
		return copies, nil
	}
	w := verify.BazelWorkspace{Root: string(p.Disk), MayFetch: !offline}
	if flags.outputBase != "" {
		w.OutputBase = absolute(p, flags.outputBase)
	}
	fetched, err := w.Copies(cmd.Context(), planned, verify.Wanted(planned, copies))
	return append(fetched, copies...), err
}

func printVerdicts(out io.Writer, planned *plan.Plan, verdicts []verify.Verdict) error {
	var text strings.Builder
	var status error
	seen := map[verify.Build]map[*plan.Package]bool{}
	for _, v := range verdicts {
		mark := "ok  "
		if !v.OK {
			mark, status = "FAIL", errDrift
		}
		fmt.Fprintf(&text, "%s %s: %s: %s\n", mark, v.Build, v.Name, v.Summary)
		for _, detail := range v.Details[:min(len(v.Details), maxDetails)] {
			fmt.Fprintf(&text, "       %s\n", detail)
		}
		if more := len(v.Details) - maxDetails; more > 0 {
			fmt.Fprintf(&text, "       and %d more\n", more)
		}
		if seen[v.Build] == nil {
			seen[v.Build] = map[*plan.Package]bool{}
		}
		for _, pkg := range v.Packages {
			seen[v.Build][pkg] = true
		}
	}
	for _, build := range slices.Sorted(maps.Keys(seen)) {
		for _, pkg := range planned.Packages {
			if !seen[build][pkg] {
				fmt.Fprintf(&text, "-    %s: %s: not fetched, so not checked\n", build, pkg.Name)
			}
		}
	}
	if _, err := io.WriteString(out, text.String()); err != nil {
		return err
	}
	return status
}
