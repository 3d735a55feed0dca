package targets

import (
	"path/filepath"
	"regexp"
	"slices"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// direct drops each library that another in the list brings along. Two that bring each other both stay.
func direct(libraries []*probe.Library, brings func(*probe.Library) []*probe.Library) []*probe.Library {
	return slices.DeleteFunc(unique(libraries), func(library *probe.Library) bool {
		return slices.ContainsFunc(libraries, func(other *probe.Library) bool {
			return slices.Contains(brings(other), library) && !slices.Contains(brings(library), other)
		})
	})
}

// labels returns the labels of the libraries that user depends on, and records a fault for each that has none.
func (t *translator) labels(user *probe.Library, libraries []*probe.Library) []string {
	var labels []string
	for _, library := range libraries {
		switch {
		case library.Repo != t.pkg.Repo:
			labels = append(labels, t.externalLabel(user, library.Repo, library.Name)...)
		case slices.Contains(t.pkg.Settings.SkipTargets, library.Name):
			t.failf(user.Name, "it links %s, which skip_target leaves out", library.Name)
		default:
			labels = append(labels, ":"+library.Name)
		}
	}
	return labels
}

// externalLabel returns the one label of another package's library, or records a fault and returns none.
func (t *translator) externalLabel(user *probe.Library, repo, library string) []string {
	label, err := t.label(repo, library)
	if err != nil {
		t.failf(user.Name, "%v", err)
		return nil
	}
	return []string{label}
}

// includeDeps returns the labels of the packages whose include folders a library names without using
// a library of theirs. It records a fault for a folder that is in no package, unless the compiler searches it anyway.
func (t *translator) includeDeps(library *probe.Library, dirs []string, uses []*probe.Library) []string {
	standardDirs := t.survey.Compilers["CXX"].Implicit.IncludeDirectories
	var labels []string
	for _, dir := range dirs {
		switch repo := t.tree.otherOwner(dir); {
		case repo != "":
			if !slices.ContainsFunc(uses, func(l *probe.Library) bool { return l.Repo == repo }) {
				labels = append(labels, t.externalLabel(library, repo, "")...)
			}
		case !t.tree.hasScratchPath(dir) && workspace.IsDir(dir) && !slices.Contains(standardDirs, dir):
			t.failf(library.Name, "it includes from %s, a folder of this machine; add that library to the manifest", dir)
		}
	}
	return labels
}

// inSearchOrder sorts the labels of other packages as their first folders are in a search path.
// Bazel searches the include folders of a rule's dependencies in the order of their labels.
func (t *translator) inSearchOrder(dirs, labels []string) []string {
	var repos []string
	for _, dir := range dirs {
		repos = append(repos, t.tree.otherOwner(dir))
	}
	slices.Sort(labels)
	position := func(label string) int { return slices.Index(append(repos, repoOfLabel(label)), repoOfLabel(label)) }
	slices.SortStableFunc(labels, func(a, b string) int { return position(a) - position(b) })
	return labels
}

// libraryFile matches the name of a library's file, and captures the name that -l takes.
var libraryFile = regexp.MustCompile(`^lib(.+?)\.(so(\.\d+)*|a|dylib|tbd)$`)

// linkopts returns link flags as Bazel takes them. A file of a prebuilt package becomes a dependency on that package.
func (t *translator) linkopts(library *probe.Library, linkFlags []probe.Flag) (options, deps []string) {
	standardDirs := t.survey.Compilers["CXX"].Implicit.LinkDirectories
	for _, f := range linkFlags {
		// A path comes from a search, which has found only what the package may use.
		if f.Name == "-l" {
			t.checkSystemUse(library, probe.SystemLibrary, []string{f.Value})
		}
		// A system library needs no path if the linker finds it anyway.
		match := libraryFile.FindStringSubmatch(filepath.Base(f.Name))
		if match != nil && slices.Contains(standardDirs, filepath.Dir(f.Name)) {
			f = probe.Flag{Name: "-l", Value: match[1]}
		}
		isNeedlessDir := slices.Contains(standardDirs, f.Value) || t.tree.hasScratchPath(f.Value)
		switch {
		case t.tree.otherOwner(f.Name) != "":
			deps = append(deps, t.externalLabel(library, t.tree.otherOwner(f.Name), "")...)
		case f.Name == "-L" && isNeedlessDir:
			// The linker searches the folder anyway, or it exists only during this run.
		case f.HasAbsolutePath():
			t.failf(library.Name, "it links with %s, which is a path of this machine", f)
		default:
			options = append(options, forBazel(f))
		}
	}
	return unique(options), deps
}
