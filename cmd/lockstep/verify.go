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
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// maxDetails is how many files are listed for one tree.
const maxDetails = 100

func verifyCommand(o *options) *cobra.Command {
	var chosen verify.Options
	command := &cobra.Command{
		Use:   "verify",
		Short: "Fail if a tree that Bazel or CMake has fetched differs from the lock",
		Args:  cobra.NoArgs,
		RunE: o.reading(func(r *run, _ []string) error {
			if chosen.NoBazel && chosen.CMakeBuild == "" {
				return errors.New("--no-bazel leaves nothing to verify; pass --cmake-build too")
			}
			chosen.CMakeBuild = r.absolute(chosen.CMakeBuild)
			chosen.BazelOutputBase = r.absolute(chosen.BazelOutputBase)
			chosen.Offline = o.offline
			loaded, err := r.load()
			if err != nil {
				return err
			}
			var verdicts []verify.Verdict
			err = r.withFetcher(func(fetcher *fetch.Fetcher) (err error) {
				verdicts, err = verify.Run(r.ctx, loaded, fetcher, chosen, r.diagnostics)
				return err
			})
			if err != nil {
				return err
			}
			return printVerdicts(r.stdout(), loaded.Plan, verdicts)
		}),
	}
	command.Flags().StringVar(&chosen.CMakeBuild, "cmake-build", "", "verify the CMake build folder `DIR`")
	command.Flags().BoolVar(&chosen.NoBazel, "no-bazel", false, "leave Bazel's trees out")
	command.Flags().StringVar(&chosen.BazelOutputBase, "bazel-output-base", "", "look in `DIR`, and do not ask Bazel for it")
	return command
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
