package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/targets"
)

const targetsHelp = `Write Bazel targets for packages from their own CMake builds, and generate.
It runs the packages' CMake code, for several packages at a time.

With only keys, nothing is written unless every package succeeds.

With --all it also takes each package that is only a filegroup, is stale, or has
targets only for other platforms. It keeps what succeeds, and ends with a table.
The exit status is 2 if a package fails.`

func targetsCommand(o *options) *cobra.Command {
	var all bool
	var toolchain string
	command := &cobra.Command{
		Use:   "targets [--all] [KEY...]",
		Short: "Write Bazel targets for packages from their own CMake builds, and generate",
		Long:  targetsHelp,
		RunE: o.writing(func(r *run) error {
			if !all && len(r.args) == 0 {
				return errors.New("give the keys of packages, or --all")
			}
			loaded, err := r.load()
			if err != nil {
				return err
			}
			var report targets.Report
			err = r.withFetcher(func(fetcher *fetch.Fetcher) (err error) {
				chosen := targets.Options{Fetcher: fetcher, Toolchain: r.absolute(toolchain), Diagnostics: r.diagnostics}
				if all {
					report, err = targets.UpdateAll(r.ctx, loaded, r.args, chosen)
				} else {
					report.Changes, err = targets.Update(r.ctx, loaded, r.args, chosen)
				}
				return err
			})
			switch {
			case err != nil:
				return err
			case all:
				return writeTargetsReport(r, report)
			}
			return r.write(report.Changes)
		}),
	}
	command.Flags().BoolVarP(&all, "all", "a", false, "take every package that needs targets, and keep what succeeds")
	command.Flags().StringVar(&toolchain, "toolchain", "",
		"configure for another platform, with the CMake toolchain `FILE`")
	return command
}

// writeTargetsReport writes what has succeeded, and then prints the faults and the table.
func writeTargetsReport(r *run, report targets.Report) error {
	var err error
	// With no change write says that all is up to date, which is untrue after a fault.
	if len(report.Changes) > 0 || len(report.Faults) == 0 {
		err = r.write(report.Changes)
	}
	*r.diagnostics = append(*r.diagnostics, report.Faults...)
	if err != nil {
		return err
	}
	if len(report.Outcomes) == 0 {
		r.say("no package needs targets")
		return nil
	}
	table := newTable(r.stdout(), "NAME\tWHY\tRESULT")
	for _, outcome := range report.Outcomes {
		result := string(outcome.Status)
		if outcome.Status == targets.Skipped {
			result += ": no CMakeLists.txt at its root; source_subdir or build_file= may help"
		}
		printRow(table, outcome.Package.Name, outcome.Reason, result)
	}
	return cmp.Or(table.Flush(), project.Err(r.diagnostics))
}
