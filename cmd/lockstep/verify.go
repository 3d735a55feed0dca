package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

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
		RunE: o.reading(func(r *run) error {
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
	command.Flags().StringVar(&chosen.BazelOutputBase, "bazel-output-base", "",
		"look in `DIR`, and do not ask Bazel for it")
	return command
}

// printVerdicts prints each verdict, and then the packages that a verified build has not fetched.
// It returns errDrift if a tree differs.
func printVerdicts(w io.Writer, planned *plan.Plan, verdicts []verify.Verdict) error {
	out := bufio.NewWriter(w)
	var status error
	checked := map[verify.Build]map[*plan.Package]bool{}
	for _, v := range verdicts {
		mark := "ok  "
		if !v.OK {
			mark = "FAIL"
			status = errDrift
		}
		fmt.Fprintf(out, "%s %s: %s: %s\n", mark, v.Build, v.Name, v.Summary)
		for _, detail := range v.Details[:min(len(v.Details), maxDetails)] {
			fmt.Fprintf(out, "       %s\n", detail)
		}
		if more := len(v.Details) - maxDetails; more > 0 {
			fmt.Fprintf(out, "       and %d more\n", more)
		}
		if checked[v.Build] == nil {
			checked[v.Build] = map[*plan.Package]bool{}
		}
		for _, pkg := range v.Packages {
			checked[v.Build][pkg] = true
		}
	}
	for _, build := range slices.Sorted(maps.Keys(checked)) {
		for _, pkg := range planned.Packages {
			if !checked[build][pkg] {
				fmt.Fprintf(out, "-    %s: %s: not fetched, so not checked\n", build, pkg.Name)
			}
		}
	}
	return cmp.Or(out.Flush(), status)
}
