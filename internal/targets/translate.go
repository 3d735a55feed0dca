package targets

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A translator turns the libraries of one configured package into rules.
// Its caller sets the first group of fields, and translate sets the rest.
type translator struct {
	*cmakeBuild
	ctx  context.Context
	repo string
	// skipped are the CMake targets that skip_target leaves out.
	skipped []string
	// label returns the label of another package's library, or of its main one for "".
	label func(repo, library string) (string, error)
	// replacementFor returns the repository of the manifest's package that replaces a system library, or "".
	replacementFor func(library string) string

	tree  *tree
	rules []buildfile.Rule
	// exposed holds the public headers of each library.
	exposed map[*probe.Library]headerMap
	// headerOwners maps each spelling of a public header to the one library that an #include of it resolves to.
	headerOwners map[string]string
	warnings     []string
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
	libraries := t.libraries(t.repo, t.skipped)
	for _, library := range libraries {
		t.rules = append(t.rules, t.libraryRules(library)...)
	}
	if err := t.ctx.Err(); err != nil {
		return err
	}
	t.addInstalledHeaders(libraries)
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
