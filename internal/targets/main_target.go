package targets

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// Main picks the library that a repository's name stands for, and reports whether any of the names fits it.
func Main(s *probe.Survey, libraries []*probe.Library, repo string, names ...string) (string, bool) {
	t := &translator{Input: Input{Survey: s}, usages: map[*probe.Library]usage{}}
	users := map[*probe.Library]int{}
	for _, library := range libraries {
		for _, used := range t.usage(library).uses {
			users[used]++
		}
	}
	fits := func(l *probe.Library) bool {
		return slices.ContainsFunc(append(names, repo), func(name string) bool { return Stem(name) == Stem(l.Name) })
	}
	rank := func(yes bool) int { return map[bool]int{true: 0, false: 1}[yes] }
	best := slices.MinFunc(libraries, func(a, b *probe.Library) int {
		return cmp.Or(
			rank(a.Name == repo)-rank(b.Name == repo),
			rank(fits(a))-rank(fits(b)),
			rank(a.Type == "STATIC" || a.Type == "SHARED")-rank(b.Type == "STATIC" || b.Type == "SHARED"),
			users[b]-users[a],
			rank(a.Type == "STATIC")-rank(b.Type == "STATIC"),
		)
	})
	return best.Name, fits(best) || len(libraries) == 1
}

// Stem returns what is left of a library's name without case, punctuation, "lib", "static" and "shared".
func Stem(name string) string {
	stem := strings.NewReplacer("-", "", "_", "", ".", "").Replace(strings.ToLower(name))
	for _, suffix := range []string{"static", "shared", "lib"} {
		stem = cmp.Or(strings.TrimSuffix(stem, suffix), stem)
	}
	return cmp.Or(strings.TrimPrefix(stem, "lib"), stem)
}
