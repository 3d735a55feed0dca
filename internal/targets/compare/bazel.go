package compare

import (
	"cmp"
	"context"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// A Bazel says how to run Bazel for a project.
type Bazel struct {
	// Root is the project's, and OutputBase that of its last build.
	Root, OutputBase string
	// Flags are the user's, as for "bazel build".
	Flags []string
	// Major is Bazel's version, such as 8.
	Major int
	// Offline keeps Bazel from fetching.
	Offline bool
}

// modeFor returns Bazel's compilation mode for a build type of CMake's.
func modeFor(buildType string) string {
	switch strings.ToLower(buildType) {
	case "release", "relwithdebinfo", "minsizerel":
		return "opt"
	case "debug":
		return "dbg"
	}
	return "fastbuild"
}

var modeFlag = regexp.MustCompile(`(?:^| )(?:-c|--compilation_mode)[ =](\w+)`)

// modeIn returns the compilation mode that some flags ask for, or "".
func modeIn(flags []string) string {
	matches := modeFlag.FindAllStringSubmatch(strings.Join(flags, " "), -1)
	if matches == nil {
		return ""
	}
	return matches[len(matches)-1][1]
}

// A BazelBuild is how Bazel compiles the packages, and those sources of the project that CMake compiles too.
type BazelBuild struct {
	mode    string
	root    *execRoot
	rules   ruleGraph
	actions []*action
	// errors are what Bazel has said of the targets that it cannot load, analyse or build.
	errors []string
	// failed are the labels of the project's rules that it cannot analyse.
	failed []string
}

// Analyse asks Bazel how it compiles the packages that CMake uses, in the mode that fits CMake's
// build type, and has it make the files that those commands read. Bazel fetches what it lacks for that.
func (b Bazel) Analyse(ctx context.Context, packages []*Package, cmake *CMakeBuild) (*BazelBuild, error) {
	build := &BazelBuild{
		mode: cmp.Or(modeIn(b.Flags), modeFor(cmake.model.BuildType)),
		root: &execRoot{project: b.Root, external: filepath.Join(b.OutputBase, "external")},
	}
	s := &bazelSession{Bazel: b, ctx: ctx}
	s.Flags = append([]string{"--compilation_mode=" + build.mode}, b.Flags...)
	var repos []string
	for _, pkg := range packages {
		if pkg.CMakeDir != "" {
			repos = append(repos, pkg.repos()...)
		}
	}
	roots, err := s.findRoots(repos, cmake.projectSources(b.Root, newAtlas(b.Root, packages, cmake)))
	roots = slices.DeleteFunc(roots, func(label string) bool { return isInNestedRepository(build.root.external, label) })
	if err == nil && len(roots) > 0 {
		err = s.fill(build, roots)
	}
	build.errors = s.errors
	build.failed = slices.DeleteFunc(roots, func(label string) bool {
		repo, _ := splitLabel(label)
		return repo != "" || build.rules[label] != nil
	})
	return build, err
}

// isInNestedRepository reports whether a package's rule is in a folder that is a repository of its own, as an example
// may be. Bazel's "..." enters such a folder, but its labels are not meant for the package.
func isInNestedRepository(external, label string) bool {
	repo, rest, _ := strings.Cut(strings.TrimLeft(label, "@"), "//")
	dir, _, _ := strings.Cut(rest, ":")
	tree := workspace.Open(workspace.Disk(filepath.Join(external, repo)))
	return repo != "" && dir != "" && tree.IsOutside(dir)
}

// fill gives a build the rules and the actions of some targets.
func (s *bazelSession) fill(build *BazelBuild, roots []string) (err error) {
	if build.rules, err = s.readRules(roots); err != nil {
		return err
	}
	if build.actions, err = s.readActions(roots, build.root); err != nil {
		return err
	}
	if len(build.actions) > 0 {
		build.mode = cmp.Or(build.actions[0].mode(), build.mode) // a --config may have set another
	}
	var labels []string
	for _, a := range build.actions {
		labels = append(labels, build.rules.headerSources(a.label)...)
	}
	slices.Sort(labels)
	labels = slices.Compact(labels)
	if s.Major < 9 && len(labels) > 0 {
		if err := s.addHeaders(build, labels); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(build.actions, (*action).hasGeneratedInput) {
		err = s.makeInputs(labels)
		build.root.outputs = s.lastExecRoot()
	}
	return err
}

// maxErrors is how many of Bazel's errors are shown for one package.
const maxErrors = 3

// errorsOf returns the first errors that name a package's repository.
func (b *BazelBuild) errorsOf(pkg *Package) string {
	namesRepository := func(text string) bool {
		return slices.ContainsFunc(pkg.BazelDirs, func(dir string) bool {
			return strings.Contains(text, "@"+filepath.Base(dir)+"//") || strings.Contains(text, dir+"/")
		})
	}
	var errors []string
	for _, text := range b.errors {
		isOfProject := strings.HasPrefix(text, "ERROR: "+b.root.project+"/") && !strings.Contains(text, b.root.external)
		if namesRepository(text) && !isOfProject && !slices.Contains(errors, text) {
			errors = append(errors, text)
		}
	}
	return strings.Join(errors[:min(len(errors), maxErrors)], "\n")
}
