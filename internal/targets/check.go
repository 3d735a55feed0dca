package targets

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// checkRules refuses what Bazel would: a name that no label can have, two rules of one name, a cycle, and a path of this machine.
func (t *translator) checkRules() {
	edges := map[string][]string{}
	for _, rule := range t.Rules {
		if _, taken := edges[":"+rule.Name]; taken {
			t.faults = append(t.faults, "two rules would be named "+rule.Name)
		}
		edges[":"+rule.Name] = slices.Concat(rule.Lists["deps"], rule.Lists["implementation_deps"])
		for _, name := range slices.Concat([]string{rule.Name}, rule.Lists["srcs"], rule.Lists["hdrs"], rule.Lists["textual_hdrs"]) {
			if !fitsLabel(name) {
				t.faults = append(t.faults, fmt.Sprintf("%s: no Bazel label can name %q", rule.Name, name))
			}
		}
		for _, values := range rule.Lists {
			for _, value := range values {
				if t.tree.leaks(value) {
					t.faults = append(t.faults, rule.Name+": "+value+" holds an absolute path of this machine")
				} else if before, _, found := strings.Cut(value, ";"+probe.Marker); found {
					t.faults = append(t.faults, rule.Name+": "+before+" has a lone square bracket, after which CMake no longer splits its list")
				}
			}
		}
	}
	done := map[string]bool{}
	var visit func(trail []string)
	visit = func(trail []string) {
		last := trail[len(trail)-1]
		if start := slices.Index(trail, last); start < len(trail)-1 {
			t.faults = append(t.faults, "these link one another, which Bazel does not allow: "+strings.Join(trail[start:], " "))
		} else if !done[last] {
			for _, next := range edges[last] {
				visit(append(trail[:len(trail):len(trail)], next))
			}
			done[last] = true
		}
	}
	for _, rule := range t.Rules {
		visit([]string{":" + rule.Name})
	}
}

// fitsLabel reports whether Bazel takes a name, as it stands, for a target or a file of the same package.
func fitsLabel(name string) bool {
	return utf8.ValidString(name) && !strings.HasPrefix(name, "@") &&
		!strings.ContainsFunc(name, func(r rune) bool { return r == ':' || r == '\\' || unicode.IsControl(r) })
}
