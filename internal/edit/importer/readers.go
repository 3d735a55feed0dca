package importer

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// Files that no evaluator reads may rely on a variable or a macro too. A search of their text can only keep code.

// otherTexts returns the texts of the project's templates, pages and Starlark files, by path.
func (im *importer) otherTexts() map[string]string {
	if im.others != nil {
		return im.others
	}
	isWanted := func(name string) bool {
		isStarlark := slices.Contains(workspace.BuildFileNames, name) || strings.HasPrefix(name, "WORKSPACE")
		return isStarlark || slices.Contains([]string{".in", ".md", ".rst", ".bzl", ".bazel"}, path.Ext(name))
	}
	files, nested := workspace.FindFiles(im.Workspace, isWanted, new(resolver.Diagnostics)) // The scan has reported.
	for _, dir := range nested {
		files = append(files, path.Join(dir, "WORKSPACE"), path.Join(dir, "WORKSPACE.bazel"))
	}
	im.others = map[string]string{}
	for _, file := range files {
		im.others[file] = string(input.Optional(im.Workspace.FS, file))
	}
	return im.others
}

// firstWith returns the first of those files that has a text and that a test chooses, or "".
func (im *importer) firstWith(text string, chooses func(file string) bool) string {
	first := ""
	for file, content := range im.otherTexts() {
		isEarlier := first == "" || file < first
		if isEarlier && chooses(file) && strings.Contains(content, text) {
			first = file
		}
	}
	return first
}

func isPage(file string) bool { return path.Ext(file) == ".md" || path.Ext(file) == ".rst" }

// isInTemplate reports whether configure_file may read a variable.
func (im *importer) isInTemplate(name string) bool {
	return im.firstWith(name, func(file string) bool { return path.Ext(file) == ".in" }) != ""
}

// isReadElsewhere reports whether a template or a package's own build may read a variable.
func (im *importer) isReadElsewhere(name string) bool {
	return im.readInside[name] != "" || im.isInTemplate(name)
}

// noteReaders adds to readInside the project's variables that a package's CMake files and templates name.
// The package sees all the variables of the code that adds it.
func (im *importer) noteReaders(key string, tree fs.FS) {
	unseen := map[string]bool{}
	for _, c := range im.cmake.named["set"] {
		unseen[c.arg(0)] = im.readInside[c.arg(0)] == ""
	}
	_ = fs.WalkDir(tree, ".", func(file string, _ fs.DirEntry, _ error) error { // The tree has just been written.
		isCMake := slices.Contains([]string{".cmake", ".in", ".cmakein"}, path.Ext(file))
		if !isCMake && path.Base(file) != "CMakeLists.txt" {
			return nil
		}
		text := string(input.Optional(tree, file))
		for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !isInName(r) }) {
			if unseen[word] {
				unseen[word] = false
				im.readInside[strings.Clone(word)] = key + "'s own " + file
			}
		}
		return nil
	})
}

// isInOtherStarlark reports whether another file than its own may load a constant.
func (im *importer) isInOtherStarlark(name, own string) bool {
	return im.firstWith(name, func(file string) bool { return file != own && !isPage(file) }) != ""
}

// pageThatCalls returns a page of the project's manual, or an example's WORKSPACE, that calls a macro, or "".
func (im *importer) pageThatCalls(macro *statement) string {
	return im.firstWith(macroName(macro)+"(", func(file string) bool {
		return isPage(file) || strings.Contains(file, "/WORKSPACE")
	})
}
