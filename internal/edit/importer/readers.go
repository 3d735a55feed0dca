package importer

import (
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
