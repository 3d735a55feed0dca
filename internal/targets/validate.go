package targets

import (
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// checkRule records a fault of a library for a rule whose name is taken, for a name that no label can have,
// for a file that cannot be saved, and for a value that holds a path of this run or that CMake did not split.
func (t *translator) checkRule(library string, rule buildfile.Rule) {
	if slices.ContainsFunc(t.rules, func(other buildfile.Rule) bool { return other.Name == rule.Name }) {
		t.failf(library, "two rules would be named %s", rule.Name)
	}
	files := slices.Concat(rule.Lists["srcs"], rule.Lists["hdrs"], rule.Lists["textual_hdrs"])
	for _, name := range append([]string{rule.Name}, files...) {
		if !fitsLabel(name) {
			t.failf(library, "no Bazel label can name %q", name)
		}
		switch saved, isSaved := t.tree.saved[strings.TrimPrefix(name, t.tree.platformDir+"/")]; {
		case !isSaved:
		case saved.fault != "":
			t.failf(library, "the generated file %s %s", saved.origin, saved.fault)
		case t.unstable[t.tree.savedPath(saved.origin)]:
			t.failf(library, "the generated file %s differs each time that it is made", saved.origin)
		}
	}
	for _, attr := range slices.Sorted(maps.Keys(rule.Lists)) {
		for _, value := range rule.Lists[attr] {
			if t.tree.hasScratchPath(value) {
				t.failf(library, "%s holds an absolute path of this machine", value)
			} else if before, _, found := strings.Cut(value, ";"+probe.UsageMarker); found {
				t.failf(library, "%s has a lone square bracket, after which CMake no longer splits its list", before)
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
			library, _, _ := strings.Cut(label[1:], partSuffix)
			t.failf(library, "these link one another, which Bazel does not allow: %s", cycle)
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
