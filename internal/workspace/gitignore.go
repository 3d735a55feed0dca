package workspace

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A gitignore holds the rules in force in one folder, outermost first.
type gitignore []ignoreRule

// An ignoreRule is one line of a .gitignore file.
type ignoreRule struct {
	// prefix is the folder of the rule's file with a final slash, or "" for the root.
	prefix string
	glob   string
	// anchored means that glob is for the path below prefix. Otherwise it is for the base name, at any depth.
	anchored bool
	// negated means that the line starts with "!", so that what it matches is not ignored.
	negated bool
	// folderOnly means that the line ends with "/".
	folderOnly bool
}

// braceEscaper escapes braces, which are plain characters to git but mark alternatives to doublestar.
var braceEscaper = strings.NewReplacer("{", `\{`, "}", `\}`)

// readGitignore returns the rules that a file sets for dir. A missing file has none.
func readGitignore(fsys fs.FS, dir, file string) gitignore {
	var rules gitignore
	for line := range strings.Lines(string(input.Optional(fsys, file))) {
		line = strings.TrimRight(line, " \r\n")
		if line == "" || line[0] == '#' {
			continue
		}
		if strings.HasSuffix(line, `\`) {
			line += " " // the backslash escaped a space that was just trimmed
		}
		rule := ignoreRule{prefix: strings.TrimPrefix(dir+"/", "./")}
		line, rule.negated = strings.CutPrefix(line, "!")
		line, rule.folderOnly = strings.CutSuffix(line, "/")
		rule.anchored = strings.Contains(line, "/")
		if strings.HasSuffix(line, "/**") {
			line += "/*" // git does not match the folder itself
		}
		rule.glob = braceEscaper.Replace(strings.TrimPrefix(line, "/"))
		rules = append(rules, rule)
	}
	return rules
}

// match reports whether git ignores a path. The last rule that matches it decides.
func (g gitignore) match(name string, isDir bool) bool {
	for _, rule := range slices.Backward(g) {
		subject := path.Base(name)
		if rule.anchored {
			subject = strings.TrimPrefix(name, rule.prefix)
		}
		applies := isDir || !rule.folderOnly
		if applies && doublestar.MatchUnvalidated(rule.glob, subject) {
			return !rule.negated
		}
	}
	return false
}

// Gitignores are the .gitignore files of a workspace, which are read as they are needed.
type Gitignores struct {
	fsys fs.FS
	// skipped is the path of a file that does not count.
	skipped string
	folders map[string]ignoredFolder
	// foldsCase means that the rules are kept in lower case, and that so is a path when they are tried.
	foldsCase bool
}

// An ignoredFolder is what git makes of a folder.
type ignoredFolder struct {
	rules gitignore
	// ignored is the outermost of the folder and those above it that git ignores, or "".
	ignored string
}

// Gitignores returns the workspace's .gitignore files, less the one at the path skipped.
// The user's own patterns are not among them, so that each checkout gets the same answers.
func (w *Workspace) Gitignores(skipped string) *Gitignores {
	return &Gitignores{fsys: w.FS, skipped: skipped, folders: map[string]ignoredFolder{}}
}

// LocalGitignores returns all of the workspace's .gitignore files, as git reads them in this checkout.
// On macOS and Windows that is without regard to case, so that "build*" takes in BUILD.bazel.
func (w *Workspace) LocalGitignores() *Gitignores {
	g := w.Gitignores("")
	g.foldsCase = hasGitSetting(w.FS, "ignorecase = true")
	return g
}

// fold returns a path or a pattern as it is compared.
func (g *Gitignores) fold(text string) string {
	if g.foldsCase {
		return strings.ToLower(text)
	}
	return text
}

// Ignored returns the path that makes git ignore a file, which is that file or a folder above it. It is "" for none.
func (g *Gitignores) Ignored(file string) string {
	if !fs.ValidPath(file) {
		return ""
	}
	folder := g.folder(path.Dir(file))
	if folder.ignored == "" && folder.rules.match(g.fold(file), false) {
		return file
	}
	return folder.ignored
}

func (g *Gitignores) folder(dir string) ignoredFolder {
	folder, known := g.folders[dir]
	if known {
		return folder
	}
	if dir != "." {
		folder = g.folder(path.Dir(dir))
		if folder.ignored == "" && folder.rules.match(g.fold(dir), true) {
			folder.ignored = dir
		}
	}
	if file := path.Join(dir, ".gitignore"); file != g.skipped {
		rules := readGitignore(g.fsys, g.fold(dir), file)
		for i := range rules {
			rules[i].glob = g.fold(rules[i].glob)
		}
		folder.rules = slices.Concat(folder.rules, rules)
	}
	g.folders[dir] = folder
	return folder
}
