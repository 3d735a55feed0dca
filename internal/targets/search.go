package targets

import (
	"path/filepath"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// A compiler under Bazel does not search as it does under CMake. A generated file is no longer beside the others of
// its folder, and #include "name" looks in the root of each repository before any include folder.
// This file follows that search, so that no rule gives a source another header than CMake does.

// A bazelSearch is where the compiler looks for the headers of one rule's sources. Its paths are CMake's.
type bazelSearch struct {
	tree *tree
	searchPath
	// inputs are the package's files that the sandbox shows.
	inputs map[string]bool
}

// find returns the file that an #include line gets, or "" for the system's or none.
func (s bazelSearch) find(line inclusion) string {
	dirs := s.includes
	if line.quoted {
		beside := filepath.Join(filepath.Dir(line.from), line.name)
		if s.inputs[beside] && s.tree.isGenerated(beside) == s.tree.isGenerated(line.from) {
			return beside
		}
		if inRoot := filepath.Join(s.tree.source, line.name); s.inputs[inRoot] && !s.tree.isGenerated(inRoot) {
			return inRoot
		}
		// Another package shows the headers in its root if that is one of its include folders.
		otherRoots := slices.DeleteFunc(slices.Clone(s.includes), func(dir string) bool {
			return s.tree.others[dir] == "" || s.tree.isInBuild(dir) || !srctree.IsHeader(line.name)
		})
		dirs = slices.Concat(otherRoots, s.quoted, dirs)
	}
	for _, dir := range slices.Concat(dirs, s.tree.narrow(s.searchPath, line.directive).after) {
		file := filepath.Join(dir, line.name)
		isOthers := !s.tree.owns(file) && isFile(file)
		if s.inputs[file] || isOthers {
			return file
		}
	}
	return ""
}

// wrongFile returns the file that a line gets if that is another than under CMake, and else "".
func (s bazelSearch) wrongFile(line inclusion) string {
	if found := s.find(line); found != "" && !s.tree.isSameFile(found, line.file) {
		return found
	}
	return ""
}

// searchFor returns the search of a rule that compiles a part, and has those include folders and further headers.
// A rule's own folders come before those that its dependencies hand on.
func (t *translator) searchFor(p part, includes, headers []string) bazelSearch {
	s := bazelSearch{tree: t.tree, searchPath: p.searchPath, inputs: setOf(slices.Concat(p.included, headers))}
	s.includes = t.tree.owned(includes)
	for _, library := range p.uses {
		s.includes = append(s.includes, t.tree.owned(t.usage(library).includes)...)
		for _, file := range t.publicHeaders(library).files {
			s.inputs[file] = true
		}
	}
	s.includes = unique(append(s.includes, p.includes...))
	return s
}

// addFoldersBeside adds to a part's quoted folders, where a file no longer finds the header that was beside it.
func (t *translator) addFoldersBeside(p *part, lines []inclusion) {
	search := t.searchFor(*p, p.includes, nil)
	for _, line := range lines {
		if t.tree.isParted(line) && search.find(line) != line.file {
			p.quoted = unique(append([]string{filepath.Dir(line.from)}, p.quoted...))
			search.quoted = p.quoted
		}
	}
}

// checkSearch notes a header in the root that hides another from a part, so that the next pass moves it away.
// It records a fault for any other #include line that would get the wrong file.
func (t *translator) checkSearch(library string, p part, search bazelSearch) {
	for _, line := range p.lines {
		found := search.wrongFile(line)
		isInRoot := line.quoted && found == filepath.Join(t.tree.source, line.name) && !t.tree.isGenerated(found)
		switch {
		case isInRoot:
			t.hiding = append(t.hiding, found)
		case found != "" && line.file != "":
			t.failf(library, "%s includes %s, but under Bazel it would get %s", line.from, line.file, found)
		case found != "" && t.tree.systemHas(line.name):
			t.failf(library, "%s includes the system's %s, but under Bazel it would get %s", line.from, line.name, found)
		}
	}
}
