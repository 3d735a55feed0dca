package buildfile

import (
	"slices"
	"strings"
)

// RulesThatLink returns the public rules that link another repository, directly or through other rules of the record.
func (r *Record) RulesThatLink(repo string) []string {
	linking := map[string]bool{}
	reachesRepo := func(label string) bool {
		return label == "@"+repo || strings.HasPrefix(label, "@"+repo+"//") || linking[strings.TrimPrefix(label, ":")]
	}
	for known := -1; known < len(linking); {
		known = len(linking)
		for _, rule := range r.Rules {
			if slices.ContainsFunc(rule.links(), reachesRepo) {
				linking[rule.Name] = true
			}
		}
	}
	var names []string
	for _, rule := range r.Rules {
		if rule.Public && linking[rule.Name] && !slices.Contains(names, rule.Name) {
			names = append(names, rule.Name)
		}
	}
	return names
}

// links returns the labels of all that a rule links.
func (r Rule) links() []string { return slices.Concat(r.Lists["deps"], r.Lists["implementation_deps"]) }
