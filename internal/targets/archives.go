package targets

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A linker takes from a static library only the objects that something refers to. That drops an object which
// registers itself, so this file finds the libraries of which CMake's build keeps every object.

// splitWholeArchives returns the names of the files that a link line takes whole, and its flags less those that say so.
func splitWholeArchives(flags []probe.Flag) (files []string, others []probe.Flag) {
	// isWhole is the linker's state, and isForced holds for the next file alone.
	var isWhole, isForced bool
	for _, f := range flags {
		saysSo := false
		for _, word := range linkerWords(f) {
			switch {
			case word == "--whole-archive" || word == "-whole-archive":
				isWhole = true
				saysSo = true
			case isWhole && slices.Contains([]string{"--no-whole-archive", "-no-whole-archive", "--pop-state"}, word):
				isWhole = false
				saysSo = true
			case word == "-force_load":
				isForced = true
				saysSo = true
			case isForced || isWhole:
				files = append(files, filepath.Base(word))
				saysSo = saysSo || isForced
				isForced = false
			}
		}
		if !saysSo {
			others = append(others, f)
		}
	}
	return files, others
}

// linkerWords returns what the linker gets for one flag of a compiler's.
func linkerWords(f probe.Flag) []string {
	if list, ok := strings.CutPrefix(f.Name, "-Wl,"); ok {
		return strings.Split(list, ",")
	}
	if f.Name == "-Xlinker" {
		return []string{f.Value}
	}
	return f.Words()
}

// wholeArchives returns the static libraries that a library, or a program that links it, takes whole.
func (b *cmakeBuild) wholeArchives(library *probe.Library) []*probe.Library {
	files, _ := splitWholeArchives(parseFlags(slices.Concat(
		library.Probe.Link.CommandFragments, library.Own.Link.CommandFragments)))
	isWhole := func(artifact probe.Artifact) bool { return slices.Contains(files, filepath.Base(artifact.Path)) }
	return slices.DeleteFunc(slices.Clone(b.survey.Libraries), func(other *probe.Library) bool {
		return other.Type != "STATIC" || !slices.ContainsFunc(other.Own.Artifacts, isWhole)
	})
}

// findWholeLibraries sets t.whole.
func (t *translator) findWholeLibraries() {
	t.whole = map[*probe.Library]bool{}
	for _, library := range t.kept {
		if library.Type != "STATIC" || len(t.objectsOf(library)) > 0 {
			// A linker looks into each of Bazel's archives once, while
			// the objects of one CMake library may need one another in any order.
			t.whole[library] = true
		}
		for _, archive := range t.wholeArchives(library) {
			t.whole[archive] = true
			isFromDependency := slices.ContainsFunc(t.linksOf(library), func(other *probe.Library) bool {
				return other.Repo != t.pkg.Repo && slices.Contains(t.wholeArchives(other), archive)
			})
			if archive.Repo != t.pkg.Repo && !isFromDependency {
				t.failf(library.Name, "it links all the objects of %s, which only the BUILD file of @%s can ask for",
					archive.Name, archive.Repo)
			}
		}
	}
	for _, library := range t.kept {
		t.dropRepeatedObjects(library)
	}
}

// dropRepeatedObjects takes from t.whole each shared library that a library links, and with which it shares a source.
// Two shared libraries may define the same names, and one program may not.
func (t *translator) dropRepeatedObjects(library *probe.Library) {
	if library.Type == "INTERFACE" {
		return
	}
	own := compiledSources(library)
	for _, linked := range t.linksOf(library) {
		if linked.Type != "SHARED" || !t.whole[linked] {
			continue
		}
		if others := compiledSources(linked); len(without(others, own)) < len(others) {
			delete(t.whole, linked)
			t.warnf("%s links %s and has some of its sources too, so a program gets only the objects of %[2]s that "+
				"it refers to, and none that only registers itself", library.Name, linked.Name)
		}
	}
}

// compiledSources returns the paths of the sources that a library compiles.
func compiledSources(library *probe.Library) []string {
	var sources []string
	for _, group := range library.Own.CompileGroups {
		sources = append(sources, sourcesOf(library, group)...)
	}
	return unique(sources)
}
