package targets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A translator turns the libraries of one configured package into rules.
// Its caller sets the first group of fields, and translate sets the rest.
type translator struct {
	*cmakeBuild
	*maker
	pkg *plan.Package
	// record gets the packages that the rules need, and the owners of the headers.
	record *buildfile.Record

	tree  *tree
	rules []buildfile.Rule
	// exposed holds the public headers of each library.
	exposed  map[*probe.Library]headerMap
	warnings []string
	// faults say what cannot carry over to Bazel. The work goes on after one, so that a run reports them all.
	faults []string
}

// translate makes the rules, or returns an error that names all that cannot carry over.
func (t *translator) translate() error {
	var err error
	if t.tree, err = newTree(t.cmakeBuild); err != nil {
		return err
	}
	t.exposed = map[*probe.Library]headerMap{}
	for _, library := range t.libraries {
		t.rules = append(t.rules, t.libraryRules(library)...)
	}
	if err := t.ctx.Err(); err != nil {
		return err
	}
	t.addInstalledHeaders()
	for _, rule := range t.rules {
		normalizeLists(rule.Lists)
	}

	t.checkRules()
	t.checkCycles()
	t.checkSavedFiles()
	if len(t.faults) == 0 {
		return nil
	}
	const remedy = "Turn it off with option=, leave its target out with skip_target=, " +
		"or write a BUILD file for build_file=."
	faults := t.tree.shortenPaths(strings.Join(unique(t.faults), "\n    "))
	return errors.New("this cannot carry over to Bazel:\n    " + faults + "\n  " + remedy)
}

// failf records a fault of the library or rule with that name.
func (t *translator) failf(name, format string, args ...any) {
	t.faults = append(t.faults, name+": "+fmt.Sprintf(format, args...))
}

// normalizeLists drops empty lists and repeats from a rule's attributes, and sorts those whose order does not matter.
func normalizeLists(lists map[string][]string) {
	for attr, values := range lists {
		switch {
		case len(values) == 0:
			delete(lists, attr)
		case attr == "copts": // even a repeat may matter
		case attr == "includes" || attr == "linkopts":
			lists[attr] = unique(values)
		default:
			lists[attr] = unique(values)
			slices.Sort(lists[attr])
		}
	}
}
