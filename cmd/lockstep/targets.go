package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

var targetsHelp = help{
	short: "Give packages Bazel libraries, from their own CMake builds",
	long: `Targets is for a package that has no BUILD file, and so is only a filegroup in
Bazel. It runs the package's CMake code, writes a cc_library for each library,
and generates. Each is then @KEY//:TARGET, and the main one is also @KEY. It
needs CMake, and GCC or Clang. Run it once on each platform that you build for.

The package gets the manifest's CMake options, and not those that your own
CMakeLists.txt sets. To give one to both builds, add to the root BUILD file:

  # gazelle:lockstep_package spdlog option="SPDLOG_FMT_EXTERNAL ON"

With only keys, nothing is written unless every package succeeds.

With --all it also takes each package that is only a filegroup, is stale, or has
targets only for other platforms. It keeps what succeeds, and ends with a table.
The exit status is 2 if a package fails.`,
	example: `
  lockstep targets lz4
  lockstep targets --all`,
	network: "for what is not in the cache, or is not pinned",
	page:    "targets.md#lockstep-targets",
}

func targetsCommand(o *options) *cobra.Command {
	var all bool
	var toolchain string
	command := targetsHelp.command("targets [--all] [KEY...]")
	command.RunE = o.writing(func(r *run) error {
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
		packages, _ := loaded.Select(r.args, r.diagnostics) // Update has reported any wrong key.
		return r.writeAndConclude(madeTargets(packages), report.Changes)
	})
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
	r.diagnostics.Add(report.Faults...)
	if err != nil {
		return err
	}
	if len(report.Outcomes) == 0 {
		r.say("no package needs targets")
		r.concludeWrite(madeTargets(nil))
		return nil
	}
	table := &message.Table{Headings: []string{"NAME", "WHY", "RESULT"}}
	var translated []*plan.Package
	for _, outcome := range report.Outcomes {
		result := string(outcome.Status)
		if outcome.Status == targets.Skipped {
			result += ": no CMakeLists.txt at its root; source_subdir or build_file= may help"
		}
		if outcome.Status == targets.Translated {
			translated = append(translated, outcome.Package)
		}
		addRow(table, outcome.Package.Name, outcome.Reason, result)
	}
	r.concludeWrite(madeTargets(translated))
	return cmp.Or(r.printTable(r.verdicts(`  (translated|failed|skipped)(?::|$)`), table), project.Err(r.diagnostics))
}

// madeTargets says which packages have got targets, by the labels of their repositories.
func madeTargets(packages []*plan.Package) string {
	if len(packages) == 0 {
		return "No targets were made"
	}
	return "Made targets in " + listNames(packages, func(pkg *plan.Package) string { return "@" + pkg.Repo })
}
