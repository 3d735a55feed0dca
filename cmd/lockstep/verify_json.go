package main

import (
	"github.com/lockstep-build/lockstep/internal/lock/verify"
	"github.com/lockstep-build/lockstep/internal/targets/compare"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// These types fix the output of "verify --json", whatever becomes of the model.
type (
	verificationJSON struct {
		OK      bool              `json:"ok"`
		Trees   []treeVerdictJSON `json:"trees"`
		Compile *comparisonJSON   `json:"compile,omitempty"`
	}
	treeVerdictJSON struct {
		Build   string   `json:"build"`
		Package string   `json:"package"`
		Verdict string   `json:"verdict"`
		Summary string   `json:"summary"`
		Details []string `json:"details,omitempty"`
	}
	comparisonJSON struct {
		BuildType   string        `json:"build_type"`
		Mode        string        `json:"mode"`
		Packages    []tallyJSON   `json:"packages"`
		Findings    []findingJSON `json:"findings"`
		NotCompared []gapJSON     `json:"not_compared"`
	}
	tallyJSON struct {
		Name         string `json:"name"`
		Verdict      string `json:"verdict"`
		EqualSources int    `json:"equal_sources"`
		EqualUsers   int    `json:"equal_users"`
	}
	findingJSON struct {
		Package string             `json:"package"`
		File    string             `json:"file"`
		Line    int                `json:"line,omitempty"`
		Kind    compare.Kind       `json:"kind"`
		Cause   string             `json:"cause"`
		Define  string             `json:"define,omitempty"`
		Flags   settings.FlagGroup `json:"flags,omitempty"`
		CMake   *excerptJSON       `json:"cmake,omitempty"`
		Bazel   *excerptJSON       `json:"bazel,omitempty"`
		Sources []compiledJSON     `json:"sources"`
		Remedy  string             `json:"remedy,omitempty"`
		Waiver  string             `json:"waiver,omitempty"`
	}
	excerptJSON struct {
		File string `json:"file"`
		Line int    `json:"line"`
		Text string `json:"text"`
	}
	compiledJSON struct {
		Package string `json:"package,omitempty"`
		File    string `json:"file"`
	}
	gapJSON struct {
		Package string         `json:"package,omitempty"`
		Reason  string         `json:"reason"`
		Sources []compiledJSON `json:"sources,omitempty"`
		Fails   bool           `json:"fails"`
		Waiver  string         `json:"waiver,omitempty"`
	}
)

func (v *verification) toJSON() verificationJSON {
	out := verificationJSON{OK: !v.fails(), Trees: []treeVerdictJSON{}}
	add := func(tree verify.Verdict, verdict string) {
		build := map[verify.Build]string{verify.Bazel: "bazel", verify.CMake: "cmake"}[tree.Build]
		out.Trees = append(out.Trees, treeVerdictJSON{build, tree.Name, verdict, tree.Summary, tree.Details})
	}
	for _, tree := range v.trees {
		if tree.OK {
			add(tree, "ok")
		} else {
			add(tree, "fail")
		}
	}
	for _, tree := range v.notFetched() {
		add(tree, "unchecked")
	}
	if v.compile != nil {
		out.Compile = comparisonToJSON(v.compile)
	}
	return out
}

func comparisonToJSON(report *compare.Report) *comparisonJSON {
	out := &comparisonJSON{
		BuildType:   report.BuildType,
		Mode:        report.Mode,
		Packages:    []tallyJSON{},
		Findings:    []findingJSON{},
		NotCompared: []gapJSON{},
	}
	for _, tally := range report.Packages {
		out.Packages = append(out.Packages, tallyJSON{tally.Package, verdictOf(tally), tally.Sources, tally.Users})
	}
	for _, f := range report.Findings {
		out.Findings = append(out.Findings, findingJSON{
			Package: f.Package,
			File:    f.File,
			Line:    f.Line,
			Kind:    f.Kind,
			Cause:   f.Cause,
			Define:  f.Define,
			Flags:   f.Flags,
			CMake:   (*excerptJSON)(f.CMake),
			Bazel:   (*excerptJSON)(f.Bazel),
			Sources: sourcesToJSON(f.Sources),
			Remedy:  f.Remedy,
			Waiver:  f.Waiver,
		})
	}
	for _, gap := range report.Gaps {
		out.NotCompared = append(out.NotCompared,
			gapJSON{gap.Package, gap.Reason, sourcesToJSON(gap.Sources), gap.Fails, gap.Waiver})
	}
	return out
}

func verdictOf(tally *compare.Tally) string {
	switch {
	case tally.Fails:
		return "fail"
	case tally.Waived:
		return "waived"
	case tally.Sources+tally.Users == 0:
		return "unchecked"
	}
	return "ok"
}

func sourcesToJSON(sources []compare.Source) []compiledJSON {
	var out []compiledJSON
	for _, source := range sources {
		out = append(out, compiledJSON(source))
	}
	return out
}
