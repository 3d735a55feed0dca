package targets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A translator turns the libraries of one configured package into rules.
type translator struct {
	*cmakeBuild
	*maker
	pkg  *plan.Package
	tree *tree
	// readings hold what each source includes.
	readings map[compiledSource]reading
	// failedSteps says why a library's files could not be made.
	failedSteps map[*probe.Library]error
	// unstable holds the savedPath of each file that comes out differently each time that it is made.
	unstable map[string]bool
	// upstream caches the results of upstreamTargets.
	upstream map[*plan.Package][]string
	// forbidden caches the verdicts of checkSystemUse.
	forbidden map[probe.Hidden]bool
	// topInstalls is nil until topLevelInstalls is called.
	topInstalls []probe.Install
	translation
}

// A translation is the result of one pass over a build's libraries.
type translation struct {
	// kept are the libraries that are not left out.
	kept  []*probe.Library
	rules []buildfile.Rule
	// linked maps the key of each package that the rules link to its repository.
	linked map[string]string
	// untranslated are those of them that Bazel cannot link until they have targets too.
	untranslated []*plan.Package
	// headerOwners maps each spelling of a public header to a library.
	headerOwners map[string]string
	standards    []standardUse
	// whole holds the libraries of which a program gets every object.
	whole map[*probe.Library]bool
	// public caches the results of publicHeaders.
	public map[*probe.Library]headerSet
	// hiding are the headers in the root that hide others.
	hiding []string
	// userFlags maps each thing that users must be compiled with to the libraries that ask for it.
	userFlags map[string][]string
	warnings  []string
	// faults say what cannot carry over to Bazel. The work goes on after one, so that a run reports them all.
	faults []fault
}

// A fault is one reason why a library cannot be translated.
type fault struct{ library, cause string }

func (f fault) String() string { return f.library + ": " + f.cause }

// newTranslator makes the files that a build's libraries need, and finds out which those are.
func (m *maker) newTranslator(b *cmakeBuild, pkg *plan.Package) (t *translator, err error) {
	t = &translator{cmakeBuild: b, maker: m, pkg: pkg, upstream: map[*plan.Package][]string{}}
	t.forbidden = map[probe.Hidden]bool{}
	if t.failedSteps, err = m.runBuildSteps(b, pkg); err != nil {
		return nil, err
	}
	if t.tree, err = newTree(b); err != nil {
		return nil, err
	}
	t.readings = b.preprocess(m.ctx, t.tree)
	return t, m.ctx.Err()
}

// translate sets the translation of all libraries but those with the names.
func (t *translator) translate(leftOut []string) {
	for {
		t.translateOnce(leftOut)
		if len(t.hiding) == 0 {
			return
		}
		for _, file := range t.hiding {
			t.tree.move(file)
		}
	}
}

func (t *translator) translateOnce(leftOut []string) {
	isLeftOut := func(library *probe.Library) bool { return slices.Contains(leftOut, library.Name) }
	t.translation = translation{
		kept:         slices.DeleteFunc(slices.Clone(t.libraries), isLeftOut),
		linked:       map[string]string{},
		headerOwners: map[string]string{},
		public:       map[*probe.Library]headerSet{},
		userFlags:    map[string][]string{},
	}
	t.tree.saved = map[string]savedFile{}
	t.findWholeLibraries()
	for _, library := range t.kept {
		if err := t.failedSteps[library]; err != nil {
			t.failf(library.Name, "%v", err)
		} else {
			t.addRules(library.Name, t.libraryRules(library))
		}
	}
	t.addInstalledHeaders()
	for _, rule := range t.rules {
		if !strings.HasSuffix(rule.Name, orderSuffix) {
			normalizeLists(rule.Lists)
		}
	}
	t.checkCycles()
}

// addRules adds the rules of a library, and checks them.
func (t *translator) addRules(library string, rules []buildfile.Rule) {
	for _, rule := range rules {
		t.checkRule(library, rule)
		t.rules = append(t.rules, rule)
	}
}

// failf records a fault of the library with that name.
func (t *translator) failf(library, format string, args ...any) {
	t.faults = append(t.faults, fault{library, t.tree.shortenPaths(fmt.Sprintf(format, args...))})
}

// warnf records a warning.
func (t *translator) warnf(format string, args ...any) {
	t.warnings = append(t.warnings, t.tree.shortenPaths(fmt.Sprintf(format, args...)))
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
		case attr == "deps" || attr == "implementation_deps":
			// The order of the other packages is that of their include folders.
			lists[attr] = unique(values)
			slices.SortStableFunc(lists[attr], func(a, b string) int {
				if repoOfLabel(a) != "" && repoOfLabel(b) != "" {
					return 0
				}
				return strings.Compare(a, b)
			})
		default:
			lists[attr] = unique(values)
			slices.Sort(lists[attr])
		}
	}
}

// repoOfLabel returns "name" for "@name//:target" or "@name", and "" for a label of the same repository.
func repoOfLabel(label string) string {
	repo, _, _ := strings.Cut(label, "//")
	repo, _ = strings.CutPrefix(repo, "@")
	if strings.HasPrefix(repo, ":") {
		return ""
	}
	return repo
}
