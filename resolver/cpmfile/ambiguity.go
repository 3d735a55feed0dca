package cpmfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// A reading is what one dialect makes of all the entries.
type reading struct {
	dialect     string
	packages    []resolver.Package
	diagnostics resolver.Diagnostics
	errorCount  int
}

// properties are the parts of a package on which dialects can disagree.
var properties = []struct {
	name string
	of   func(resolver.Package) string
}{
	{"URL", func(p resolver.Package) string { return p.Source.URL }},
	{"hash URL", func(p resolver.Package) string { return p.Source.HashURL }},
	{"minimum version", func(p resolver.Package) string { return p.MinVersion }},
	{"list of platforms", func(p resolver.Package) string {
		var names []string
		for _, platform := range p.Source.Platforms {
			names = append(names, platform.Name)
		}
		return strings.Join(names, " ")
	}},
	{"CMake file to include", func(p resolver.Package) string { return p.Source.Include }},
}

// readWithCandidates reads entries in each candidate dialect, and keeps the readings that
// have the fewest errors. It returns the newest of those, and reports an error if they differ.
func (s *readState) readWithCandidates(
	candidates []dialect, entries []entry.Entry, diagnostics *resolver.Diagnostics,
) []resolver.Package {
	readings := make([]reading, len(candidates))
	fewest := math.MaxInt
	for i, d := range candidates {
		r := &readings[i]
		r.dialect = d.name
		before := s.errorCount
		r.packages = d.read(s, entries, &r.diagnostics)
		r.errorCount = s.errorCount - before
		fewest = min(fewest, r.errorCount)
	}
	readings = slices.DeleteFunc(readings, func(r reading) bool { return r.errorCount > fewest })

	newest := readings[len(readings)-1]
	diagnostics.Add(newest.diagnostics...)
	if pos, differences := describeDifferences(readings); differences != "" {
		var names []string
		for _, r := range readings {
			names = append(names, r.dialect)
		}
		diagnostics.Errorf(pos, "",
			"no CPMUtil.cmake was found, and these dialects fit but give different answers: %s\n%s"+
				"Pass --dialect with the one that the project's CPMUtil.cmake has, "+
				`or add "# gazelle:lockstep_dialect NAME" to the root BUILD file.`,
			strings.Join(names, ", "), differences)
	}
	return newest.packages
}

// describeDifferences lists, for each property, the first package on which the readings differ.
// It also returns the position of the first package in that list. The text is "" if they agree.
func describeDifferences(readings []reading) (first resolver.Position, differences string) {
	var text strings.Builder
	for _, property := range properties {
		for i, p := range readings[0].packages {
			differs := func(r reading) bool { return property.of(r.packages[i]) != property.of(p) }
			if !slices.ContainsFunc(readings, differs) {
				continue
			}
			first = cmp.Or(first, p.Pos)
			fmt.Fprintf(&text, "  the %s of %s (%s):\n", property.name, p.Name, p.Pos)
			text.WriteString(describeAnswers(readings, func(r reading) string { return property.of(r.packages[i]) }))
			break
		}
	}
	return first, text.String()
}

// describeAnswers returns a line for each answer that some readings give, with the dialects that give it.
func describeAnswers(readings []reading, answerOf func(reading) string) string {
	var answers []string
	givers := map[string][]string{}
	for _, r := range readings {
		answer := answerOf(r)
		if givers[answer] == nil {
			answers = append(answers, answer)
		}
		givers[answer] = append(givers[answer], r.dialect)
	}
	var text strings.Builder
	for _, answer := range answers {
		fmt.Fprintf(&text, "    %s: %s\n", strings.Join(givers[answer], ", "), cmp.Or(answer, "none"))
	}
	return text.String()
}
