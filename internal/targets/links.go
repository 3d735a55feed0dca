package targets

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A usage is what a program gets by linking a library, with that of its dependencies.
type usage struct {
	compilation
	// links are the libraries that it links, and linkFlags all else.
	links     []*probe.Library
	linkFlags []flag
}

func (t *translator) usage(library *probe.Library) usage {
	u, known := t.usages[library]
	if known {
		return u
	}
	for _, group := range library.Probe.CompileGroups {
		c := t.compilation(group)
		u.defines, u.includes = append(u.defines, c.defines...), append(u.includes, c.includes...)
		u.options, u.uses = append(u.options, c.options...), append(u.uses, c.uses...)
	}
	u.links, u.linkFlags = t.linkLine(library.Probe)
	// A shared library hides what it links, but in Bazel a program links all of it.
	links, own := t.linkLine(library.Own)
	u.links = append(u.links, links...)
	u.linkFlags = append(u.linkFlags, slices.DeleteFunc(own, func(f flag) bool { return !isLibrary(f) })...)
	for _, group := range library.Own.CompileGroups {
		u.links = append(u.links, t.compilation(group).uses...)
	}
	self := []*probe.Library{library}
	u.uses, u.links = without(u.uses, self), without(slices.Concat(u.uses, u.links, t.objectsOf(library)), self)
	t.usages[library] = u
	return u
}

func isLibrary(f flag) bool {
	return slices.Contains([]string{"-l", "-L", "-pthread", "-fopenmp", "-framework", "-weak_framework"}, f.name) || filepath.IsAbs(f.name)
}

func (t *translator) linkLine(target *probe.Target) (links []*probe.Library, others []flag) {
	baseline := flags(t.Survey.Baseline.Link.CommandFragments)
	for _, f := range flags(target.Link.CommandFragments) {
		// CMake names what it builds by a relative path, or by one in the build folder.
		built := !strings.HasPrefix(f.name, "-") && (!filepath.IsAbs(f.name) || t.artifactOwner(f.name) != nil)
		if used := t.Survey.Marked(f.value); used != nil {
			links = append(links, used)
		} else if !built && !slices.Contains(baseline, f) && !toolchainFlag.MatchString(f.name) && !strings.HasPrefix(f.name, "-Wl,-rpath") {
			others = append(others, f)
		}
	}
	return links, others
}

func (t *translator) artifactOwner(file string) *probe.Library {
	for _, library := range t.Survey.Libraries {
		if slices.ContainsFunc(library.Own.Artifacts, func(a struct{ Path string }) bool { return a.Path == file }) {
			return library
		}
	}
	return nil
}

// objectsOf returns the object libraries whose objects are among a library's sources.
func (t *translator) objectsOf(library *probe.Library) []*probe.Library {
	var objects []*probe.Library
	for _, source := range slices.Concat(library.Own.Sources, library.Probe.Sources) {
		if owner := t.artifactOwner(source.Path); source.IsGenerated && owner != nil && owner != library {
			objects = append(objects, owner)
		}
	}
	return unique(objects)
}

// direct drops each library that another in the list brings along.
func direct(libraries []*probe.Library, brings func(*probe.Library) []*probe.Library) []*probe.Library {
	return slices.DeleteFunc(unique(libraries), func(library *probe.Library) bool {
		return slices.ContainsFunc(libraries, func(other *probe.Library) bool {
			return slices.Contains(brings(other), library) && !slices.Contains(brings(library), other)
		})
	})
}

func (t *translator) labels(of *probe.Library, libraries []*probe.Library) []string {
	var labels []string
	for _, library := range libraries {
		switch {
		case library.Repo != t.repo:
			labels = append(labels, t.foreignLabel(of, library.Repo, library.Name)...)
		case slices.Contains(t.Skip, library.Name):
			t.failf(of, "it links %s, which skip_target leaves out", library.Name)
		default:
			labels = append(labels, ":"+library.Name)
		}
	}
	return labels
}

func (t *translator) foreignLabel(of *probe.Library, repo, library string) []string {
	label, err := t.Label(repo, library)
	if err != nil {
		t.failf(of, "%v", err)
		return nil
	}
	return []string{label}
}

var systemLibrary = regexp.MustCompile(`^lib(.+?)\.(so(\.\d+)*|a|dylib|tbd)$`)

// linkopts words link flags for Bazel. A system library of which the manifest
// has a copy becomes a dependency on that copy.
func (t *translator) linkopts(library *probe.Library, linkFlags []flag) (options, deps []string) {
	standardDirs := t.Survey.Compilers["CXX"].Implicit.LinkDirectories
	for _, f := range linkFlags {
		if match := systemLibrary.FindStringSubmatch(filepath.Base(f.name)); match != nil && filepath.IsAbs(f.name) && !t.tree.owns(f.name) &&
			(slices.Contains(standardDirs, filepath.Dir(f.name)) || t.SystemTwin(match[1]) != "") {
			f = flag{"-l", match[1]}
		}
		switch {
		case f.name == "-l" && t.SystemTwin(f.value) != "":
			deps = append(deps, t.foreignLabel(library, t.SystemTwin(f.value), "")...)
		case f.name == "-L" && (slices.Contains(standardDirs, f.value) || t.tree.leaks(f.value)):
		case absolutePath.MatchString(f.name) || filepath.IsAbs(f.value):
			t.failf(library, "it links with %s, which is a path of this machine", f)
		default:
			options = append(options, f.String())
		}
	}
	return unique(options), deps
}

// absolutePath matches a flag that is, or holds, an absolute path.
var absolutePath = regexp.MustCompile(`(^|[=,])/`)
