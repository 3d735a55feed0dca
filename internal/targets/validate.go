package targets

import (
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// checkRules records a fault for two rules of one name, for a name that no label
// can have, and for a value that holds a path of this run or that CMake did not split.
func (t *translator) checkRules() {
	taken := map[string]bool{}
	for _, rule := range t.rules {
		if taken[rule.Name] {
			t.faults = append(t.faults, "two rules would be named "+rule.Name)
		}
		taken[rule.Name] = true
		files := slices.Concat(rule.Lists["srcs"], rule.Lists["hdrs"], rule.Lists["textual_hdrs"])
		for _, name := range append([]string{rule.Name}, files...) {
			if !fitsLabel(name) {
				t.failf(rule.Name, "no Bazel label can name %q", name)
			}
		}
		for _, values := range rule.Lists {
			for _, value := range values {
				if t.tree.hasScratchPath(value) {
					t.failf(rule.Name, "%s holds an absolute path of this machine", value)
				} else if before, _, found := strings.Cut(value, ";"+probe.UsageMarker); found {
					t.failf(rule.Name, "%s has a lone square bracket, after which CMake no longer splits its list", before)
				}
			}
		}
	}
}

// fitsLabel reports whether Bazel takes a name, as it stands, for a target or a file of the same package.
func fitsLabel(name string) bool {
	return utf8.ValidString(name) &&
		!strings.HasPrefix(name, "@") &&
		!strings.ContainsAny(name, `:\`) &&
		!strings.ContainsFunc(name, unicode.IsControl)
}

// checkCycles records a fault for rules that depend on one another, which CMake allows of static libraries.
func (t *translator) checkCycles() {
	deps := map[string][]string{}
	for _, rule := range t.rules {
		deps[":"+rule.Name] = slices.Concat(rule.Lists["deps"], rule.Lists["implementation_deps"])
	}
	done := map[string]bool{}
	// visit searches depth first from a label, to which the labels of chain have led.
	var visit func(chain []string, label string)
	visit = func(chain []string, label string) {
		if start := slices.Index(chain, label); start >= 0 {
			cycle := strings.Join(chain[start:], " ") + " " + label
			t.faults = append(t.faults, "these link one another, which Bazel does not allow: "+cycle)
			return
		}
		if done[label] {
			return
		}
		for _, next := range deps[label] {
			visit(append(chain, label), next)
		}
		done[label] = true
	}
	for _, rule := range t.rules {
		visit(nil, ":"+rule.Name)
	}
}

// checkSavedFiles records a fault for each generated file that would be right only in this run's folders.
func (t *translator) checkSavedFiles() {
	for _, name := range slices.Sorted(maps.Keys(t.tree.saved)) {
		if t.tree.hasScratchPath(string(t.tree.saved[name])) {
			t.faults = append(t.faults, "the configure step writes an absolute path of this machine into "+name)
		}
	}
}

// checkGenerators records a fault for each thing that must be run at build time before a library can be compiled.
func (t *translator) checkGenerators(library *probe.Library) {
	for _, source := range slices.Concat(library.Own.Sources, library.Probe.Sources) {
		// CMake lists a custom command as a source, named after its output with ".rule" added.
		output, isCommand := strings.CutSuffix(source.Path, ".rule")
		notMadeYet := source.IsGenerated && !isFile(source.Path) && t.artifactOwner(source.Path) == nil
		if isCommand || notMadeYet {
			t.failf(library.Name, "%s is made by a command at build time", output)
		}
	}
	for _, dependency := range slices.Concat(library.Own.Dependencies, library.Probe.Dependencies) {
		name, _, _ := strings.Cut(dependency.ID, "::")
		target := t.survey.Targets[name]
		isSkipped := slices.Contains(t.pkg.Settings.SkipTargets, name)
		if target != nil && !strings.HasSuffix(target.Type, "_LIBRARY") && !isSkipped {
			t.failf(library.Name, "it needs the target %s to be run or built first, which may make its files", name)
		}
	}
}
