package main

import (
	"bufio"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/lock/verify"
	"github.com/lockstep-build/lockstep/internal/project"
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

// An item is one verdict of the output.
type item struct {
	mark string
	// check is the name of a build, or "compile". name is that of a package or a tree.
	check, name, summary string
	details              []string
}

// items returns the verdict on each tree, the packages that a verified build has not fetched, and then the comparison.
func (v *verification) items() []item {
	var items []item
	for _, tree := range v.trees {
		mark := markOK
		if !tree.OK {
			mark = markFail
		}
		details := tree.Details
		if more := len(details) - maxDetails; more > 0 {
			details = append(details[:maxDetails:maxDetails], fmt.Sprintf("and %d more", more))
		}
		items = append(items, item{mark, string(tree.Build), tree.Name, tree.Summary, details})
	}
	for _, tree := range v.notFetched() {
		items = append(items, item{markNeither, string(tree.Build), tree.Name, tree.Summary, nil})
	}
	if v.compile != nil {
		items = append(items, comparisonItems(v.compile)...)
	}
	return items
}

// printVerification prints the items. comparison is nil without --compile.
func (r *run) printVerification(items []item, comparison *compare.Report) error {
	if r.sumsUp(r.console.outTerminal) {
		items = sumUpItems(items)
	}
	out := bufio.NewWriter(r.verdicts(`^(ok|FAIL) `))
	for _, it := range items {
		fmt.Fprintf(out, "%s %s: %s: %s\n", it.mark, it.check, it.name, it.summary)
		for _, detail := range it.details {
			fmt.Fprintln(out, detailStart+detail)
		}
	}
	if comparison != nil {
		buildType := cmp.Or(comparison.BuildType, "not set")
		fmt.Fprintf(out, "CMake's build type is %s, and Bazel's mode is %s.\n", buildType, comparison.Mode)
	}
	return out.Flush()
}

// sumUpItems makes one item of many that say the same of different packages. A failure is never summed up.
func sumUpItems(items []item) []item {
	kindOf := func(it item) string {
		if it.mark == markFail || len(it.details) > 0 {
			return ""
		}
		return it.mark + it.check + it.summary
	}
	return sumUp(items, kindOf, func(alike []item) item {
		sum := alike[0]
		sum.name = "each of " + listNames(alike, func(it item) string { return it.name })
		return sum
	})
}

// verifyConclusion returns the last line of "verify". After a pass it names the next stronger check.
// unsettled counts the dependencies whose pins outside the manifest are not known to agree.
func (r *run) verifyConclusion(items []item, fails bool, unsettled int, chosen verifyFlags) string {
	counts := map[string]int{}
	for _, it := range items {
		counts[it.mark]++
	}
	tally := fmt.Sprintf("%d ok", counts[markOK])
	if counts[markNeither] > 0 {
		tally += fmt.Sprintf(", %d skipped or waived", counts[markNeither])
	}
	switch {
	case fails:
		return fmt.Sprintf("Failed: %d FAIL, %s. `lockstep help verify` has the usual remedies.", counts[markFail], tally)
	case unsettled > 0:
		return fmt.Sprintf("Passed: %s, but %s outside the manifest may differ. Next, run %s.",
			tally, message.Count(unsettled, "dependency", "dependencies"), r.quoted("audit"))
	case len(items) == 0:
		return "There is no package to verify. " + r.stepFor(project.NeedsPackages)
	case chosen.cmakeBuild == "":
		return "Passed: " + tally + ". Next, check CMake too: add --cmake-build DIR."
	case chosen.noBazel:
		return "Passed: " + tally + ". Next, check Bazel too: drop --no-bazel."
	case !chosen.compile:
		return "Passed: " + tally + ". Next, add --compile to compare what the compilers see."
	}
	return "Passed: " + tally + ". To keep it so, run " + r.quoted("check --locked") + " in CI."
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

// comparisonItems returns what is equal, then the findings, and then what was not compared.
func comparisonItems(report *compare.Report) []item {
	var items []item
	for _, tally := range report.Packages {
		if equal := describeEqual(tally); equal != "" && !tally.Fails {
			items = append(items, compileItem(markOK, tally.Package, equal))
		}
	}
	for _, f := range report.Findings {
		items = append(items, findingItem(f))
	}
	for _, gap := range report.Gaps {
		mark := markNeither
		if gap.Fails {
			mark = markFail
		}
		lines := strings.Split("not compared: "+gap.Reason, "\n")
		lines = append(lines, describeSources(gap.Package, gap.Sources), waived(gap.Waiver))
		items = append(items, compileItem(mark, gap.Package, lines...))
	}
	return items
}

// compileItem returns an item with a first line about a package, and the other lines that are not empty.
func compileItem(mark, pkg string, lines ...string) item {
	it := item{mark: mark, check: "compile", name: cmp.Or(pkg, "the project"), summary: message.Printable(lines[0])}
	for _, line := range lines[1:] {
		if line != "" {
			it.details = append(it.details, message.Printable(line))
		}
	}
	return it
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

func countSources(count int) string { return message.Count(count, "source", "sources") }

func findingItem(f *compare.Finding) item {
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
	return compileItem(mark, f.Package, append(lines, f.Remedy, waived(f.Waiver))...)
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
