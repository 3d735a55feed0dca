package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/lock/verify"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/compare"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

const (
	// maxDetails is how many files are listed for one tree.
	maxDetails = 100
	// maxSources is how many sources are named for one finding or gap. The JSON output has all.
	maxSources = 5
)

// These marks start the lines of the output.
const (
	markOK      = "ok  "
	markFail    = "FAIL"
	markNeither = "-   "
	detailStart = "       "
)

// print prints the verdict on each tree, the packages that a verified build has not fetched, and then the comparison.
func (v *verification) print(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, tree := range v.trees {
		mark := markOK
		if !tree.OK {
			mark = markFail
		}
		fmt.Fprintf(out, "%s %s: %s: %s\n", mark, tree.Build, tree.Name, tree.Summary)
		for _, detail := range tree.Details[:min(len(tree.Details), maxDetails)] {
			fmt.Fprintln(out, detailStart+detail)
		}
		if more := len(tree.Details) - maxDetails; more > 0 {
			fmt.Fprintf(out, "%sand %d more\n", detailStart, more)
		}
	}
	for _, tree := range v.notFetched() {
		fmt.Fprintf(out, "%s %s: %s: %s\n", markNeither, tree.Build, tree.Name, tree.Summary)
	}
	if v.compile != nil {
		printComparison(out, v.compile)
	}
	return out.Flush()
}

// notFetched returns a verdict, which neither passes nor fails, for each package that a verified build lacks.
func (v *verification) notFetched() []verify.Verdict {
	checked := map[verify.Build]map[*plan.Package]bool{}
	for _, tree := range v.trees {
		if checked[tree.Build] == nil {
			checked[tree.Build] = map[*plan.Package]bool{}
		}
		for _, pkg := range tree.Packages {
			checked[tree.Build][pkg] = true
		}
	}
	var verdicts []verify.Verdict
	for _, build := range slices.Sorted(maps.Keys(checked)) {
		for _, pkg := range v.loaded.Plan.Packages {
			if !checked[build][pkg] {
				verdicts = append(verdicts,
					verify.Verdict{Copy: verify.Copy{Build: build}, Name: pkg.Name, Summary: "not fetched, so not checked"})
			}
		}
	}
	return verdicts
}

// printComparison prints what is equal, then the findings, and then what was not compared.
func printComparison(out io.Writer, report *compare.Report) {
	for _, tally := range report.Packages {
		if equal := describeEqual(tally); equal != "" && !tally.Fails {
			printItem(out, markOK, tally.Package, equal)
		}
	}
	for _, f := range report.Findings {
		printFinding(out, f)
	}
	for _, gap := range report.Gaps {
		mark := markNeither
		if gap.Fails {
			mark = markFail
		}
		details := strings.Split(gap.Reason, "\n")
		details[0] = "not compared: " + details[0]
		printItem(out, mark, gap.Package, append(details, describeSources(gap.Package, gap.Sources), waived(gap.Waiver))...)
	}
	buildType := cmp.Or(report.BuildType, "not set")
	fmt.Fprintf(out, "CMake's build type is %s, and Bazel's mode is %s.\n", buildType, report.Mode)
}

// printItem prints a first line about a package, and below it the other lines that are not empty.
func printItem(out io.Writer, mark, pkg string, lines ...string) {
	fmt.Fprintf(out, "%s compile: %s: %s\n", mark, cmp.Or(pkg, "the project"), message.Printable(lines[0]))
	for _, line := range lines[1:] {
		if line != "" {
			fmt.Fprintln(out, detailStart+message.Printable(line))
		}
	}
}

func describeEqual(tally *compare.Tally) string {
	var parts []string
	if tally.Sources > 0 {
		parts = append(parts, countSources(tally.Sources))
	}
	if tally.Users > 0 {
		parts = append(parts, "its headers in "+countSources(tally.Users)+" of the project")
	}
	if parts == nil {
		return ""
	}
	return "the same for " + strings.Join(parts, ", and for ")
}

func countSources(count int) string {
	if count == 1 {
		return "1 source"
	}
	return fmt.Sprintf("%d sources", count)
}

func printFinding(out io.Writer, f *compare.Finding) {
	mark := markFail
	if f.Waiver != "" {
		mark = markNeither
	}
	where := f.File
	if f.Line > 0 {
		where += fmt.Sprint(":", f.Line)
	}
	lines := []string{where + ": " + f.Cause}
	for i, excerpt := range []*compare.Excerpt{f.CMake, f.Bazel} {
		if excerpt != nil {
			build := []verify.Build{verify.CMake, verify.Bazel}[i]
			lines = append(lines, fmt.Sprintf("%s sees %s:%d: %s", build, excerpt.File, excerpt.Line, excerpt.Text))
		}
	}
	if len(f.Sources) > 1 || f.Sources[0].File != f.File {
		lines = append(lines, describeSources(f.Package, f.Sources))
	}
	printItem(out, mark, f.Package, append(lines, f.Remedy, waived(f.Waiver))...)
}

// describeSources names the first few sources, each with its package unless that is the given one.
func describeSources(pkg string, sources []compare.Source) string {
	if len(sources) == 0 {
		return ""
	}
	var names, others []string
	for i, source := range sources {
		owner := cmp.Or(source.Package, "the project")
		switch {
		case i >= maxSources && source.Package != pkg && !slices.Contains(others, owner):
			others = append(others, owner)
		case i >= maxSources:
		case source.Package == pkg:
			names = append(names, source.File)
		default:
			names = append(names, source.File+" of "+owner)
		}
	}
	text := "in " + strings.Join(names, ", ")
	if more := len(sources) - maxSources; more > 0 {
		text += fmt.Sprintf(", and %d more", more)
	}
	if others != nil {
		text += ", also of " + strings.Join(others, ", ")
	}
	return text
}

func waived(reason string) string {
	if reason == "" {
		return ""
	}
	return "waived: " + reason
}
