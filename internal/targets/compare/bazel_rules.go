package compare

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A ruleGraph holds the rules that Bazel has analysed, by their canonical labels.
type ruleGraph map[string]*rule

// A rule is one of Bazel's, with its select() expressions decided.
type rule struct {
	class string
	// deps also has what an alias stands for, and privateDeps, which are the implementation_deps.
	deps, privateDeps []string
}

// readRules returns some rules, and all that they depend on.
func (s *bazelSession) readRules(roots []string) (ruleGraph, error) {
	out, err := s.analyse("cquery", `kind("rule$", deps(`+setOf(roots)+`))`, "--output=jsonproto", "--noimplicit_deps",
		"--notool_deps", "--proto:output_rule_attrs=deps,implementation_deps,actual", "--noproto:rule_inputs_and_outputs")
	if err != nil || len(out) == 0 {
		return nil, err
	}
	var reply struct {
		Results []struct {
			Target struct {
				Rule struct {
					Name, RuleClass string
					Attribute       []struct {
						Name, StringValue string
						StringListValue   []string
					}
				}
			}
		}
	}
	if err := json.Unmarshal(out, &reply); err != nil {
		return nil, fmt.Errorf("cannot read what `bazel cquery` prints: %w", err)
	}
	graph := ruleGraph{}
	for _, result := range reply.Results {
		r := &rule{class: result.Target.Rule.RuleClass}
		for _, attribute := range result.Target.Rule.Attribute {
			r.deps = append(r.deps, canonicalAll(attribute.StringListValue)...)
			switch attribute.Name {
			case "actual":
				r.deps = append(r.deps, canonical(attribute.StringValue))
			case "implementation_deps":
				r.privateDeps = canonicalAll(attribute.StringListValue)
			}
		}
		graph[canonical(result.Target.Rule.Name)] = r
	}
	return graph, nil
}

// headerSources returns the rules whose public headers, with those of their deps, a rule's sources may include.
func (g ruleGraph) headerSources(label string) []string {
	labels := []string{label}
	if g[label] == nil {
		return labels
	}
	for _, dep := range g[label].privateDeps {
		for g[dep] != nil && g[dep].class == "alias" && len(g[dep].deps) == 1 {
			dep = g[dep].deps[0]
		}
		labels = append(labels, dep)
	}
	return labels
}

// reach adds a rule to a set, with all that it depends on.
func (g ruleGraph) reach(label string, reached map[string]bool) {
	if g[label] == nil || reached[label] {
		return
	}
	reached[label] = true
	for _, dep := range g[label].deps {
		g.reach(dep, reached)
	}
}

// canonical returns a label that has a repository's canonical name with two "@", of which Bazel may leave some out.
func canonical(label string) string { return "@@" + strings.TrimLeft(label, "@") }

func canonicalAll(labels []string) []string {
	var all []string
	for _, label := range labels {
		all = append(all, canonical(label))
	}
	return all
}

// splitLabel returns the repository of a canonical label, or "" for the main one, and the target's name.
func splitLabel(label string) (repo, name string) {
	repo, rest, _ := strings.Cut(strings.TrimLeft(label, "@"), "//")
	_, name, _ = strings.Cut(rest, ":")
	return repo, name
}

// privatePart matches what "lockstep targets" adds to a library's name for a rule that holds some of its sources.
var privatePart = regexp.MustCompile(`\.sources(\.\d+|\.order)?$`)

// libraries returns the library of each rule of the packages and the project, by its label.
func (b *BazelBuild) libraries(a *atlas) map[string]*library {
	byLabel := map[string]*library{}
	byName := map[string]*library{}
	for label, r := range b.rules {
		repo, name := splitLabel(label)
		pkg := a.byName(filepath.Join(b.root.external, repo)).pkg
		if repo != "" && pkg == nil {
			continue
		}
		whole := label
		if pkg.isTranslated() {
			name = privatePart.ReplaceAllString(name, "")
			whole = privatePart.ReplaceAllString(label, "")
		}
		if byName[whole] == nil {
			byName[whole] = &library{side: bazelSide, name: name, pkg: pkg, isAlias: r.class == "alias"}
		}
		byLabel[label] = byName[whole]
	}
	for _, label := range slices.Sorted(maps.Keys(byLabel)) {
		for _, dep := range b.rules[label].deps {
			byLabel[label].addDependency(byLabel[dep])
		}
	}
	b.markLinked(byLabel)
	return byLabel
}

// markLinked marks the libraries that the project's rules depend on.
// For a package that they do not use, it goes by the target that has the repository's name.
func (b *BazelBuild) markLinked(libraries map[string]*library) {
	reached := map[string]bool{}
	for label, lib := range libraries {
		if lib.pkg == nil {
			b.rules.reach(label, reached)
		}
	}
	used := map[*Package]bool{nil: true}
	for label, lib := range libraries {
		used[lib.pkg] = used[lib.pkg] || reached[label]
	}
	for label, lib := range libraries {
		_, name, isAtRoot := strings.Cut(label, "//:")
		if !used[lib.pkg] && isAtRoot && slices.Contains(lib.pkg.repos(), name) {
			b.rules.reach(label, reached)
		}
	}
	for label, lib := range libraries {
		lib.isLinked = lib.isLinked || reached[label]
	}
}
