package cpmfile

import (
	"cmp"
	"fmt"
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
}

// aspects are the parts of a package on which dialects can disagree.
var aspects = []struct {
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

// readAlike reads entries in each candidate dialect, and returns the answer if
// they all give the same one. A dialect in which they have errors does not fit.
func readAlike(common *shared, candidates []dialect, entries []entry.Entry, diagnostics *resolver.Diagnostics) []resolver.Package {
	readings := make([]reading, len(candidates))
	for i, d := range candidates {
		readings[i].dialect = d.name
		readings[i].packages = d.read(common, entries, &readings[i].diagnostics)
	}
	fewest := slices.MinFunc(readings, func(a, b reading) int { return cmp.Compare(a.errorCount(), b.errorCount()) }).errorCount()
	readings = slices.DeleteFunc(readings, func(r reading) bool { return r.errorCount() > fewest })

	newest := readings[len(readings)-1]
	*diagnostics = append(*diagnostics, newest.diagnostics...)
	if pos, differences := compare(readings); differences != "" {
		var names []string
		for _, r := range readings {
			names = append(names, r.dialect)
		}
		diagnostics.Errorf(pos, "", "no CPMUtil.cmake was found, and these dialects fit but give different answers: %s\n%s"+
			"Pass --dialect with the one that the project's CPMUtil.cmake has, or add \"# gazelle:lockstep_dialect NAME\" to the root BUILD file.",
			strings.Join(names, ", "), differences)
	}
	return newest.packages
}

func (r reading) errorCount() int {
	count := 0
	for _, d := range r.diagnostics {
		if d.Severity == resolver.Error {
			count++
		}
	}
	return count
}

// compare describes, for each aspect, the first package on which the readings differ.
func compare(readings []reading) (first resolver.Position, differences string) {
	var text strings.Builder
	for _, aspect := range aspects {
		for i, p := range readings[0].packages {
			if !slices.ContainsFunc(readings, func(r reading) bool { return aspect.of(r.packages[i]) != aspect.of(p) }) {
				continue
			}
			first = cmp.Or(first, p.Pos)
			fmt.Fprintf(&text, "  the %s of %s (%s):\n", aspect.name, p.Name, p.Pos)
			for _, r := range readings {
				fmt.Fprintf(&text, "    %s: %s\n", r.dialect, cmp.Or(aspect.of(r.packages[i]), "none"))
			}
			break
		}
	}
	return first, text.String()
}
