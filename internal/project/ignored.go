package project

import (
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/shell"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// What lockstep writes must reach a fresh clone, though many a .gitignore has patterns such as *.cmake and *.json.

// withGitignore adds, to the files of the output folder, a .gitignore that keeps them all, if any needs that.
func (l *Loaded) withGitignore(folder output.Folder, files []output.File) []output.File {
	const name = ".gitignore"
	// The files that a package's build has generated may have any name, and are mostly in a folder named "build".
	hasRecords := slices.ContainsFunc(l.Plan.Packages, func(p *plan.Package) bool { return len(p.Records) > 0 })
	rules := l.Workspace.Gitignores(path.Join(l.Plan.Out, name))
	isIgnored := func(file output.File) bool { return rules.Ignored(path.Join(l.Plan.Out, file.Path)) != "" }
	isNeeded := hasRecords || slices.ContainsFunc(files, isIgnored)
	if !isNeeded || folder.IsUsers(name) {
		return files
	}
	lines := []string{"!/.gitattributes\n", "!/" + name + "\n"}
	paths := []string{buildfile.RecordsFolder + "/"}
	for _, file := range files {
		paths = append(paths, file.Path)
	}
	for _, file := range paths {
		if top, _, isFolder := strings.Cut(file, "/"); isFolder {
			lines = append(lines, "!/"+top+"/\n", "!/"+top+"/**\n")
		} else {
			lines = append(lines, "!/"+top+"\n")
		}
	}
	slices.Sort(lines)
	text := output.Header + "# Check these files in, whatever the project's own patterns say.\n" +
		strings.Join(slices.Compact(lines), "")
	return append(files, output.File{Path: name, Content: []byte(text)})
}

// warnOfIgnored warns of each path that git would leave out, among the wanted files and the lock.
// With no index to say what is tracked, it warns only of the files that the changes create.
func (l *Loaded) warnOfIgnored(wanted []output.File, changes []output.Change, diagnostics *resolver.Diagnostics) {
	var paths []string
	if l.Lock != nil {
		paths = append(paths, lockfile.Name)
	}
	var gitignores []output.File
	for _, file := range wanted {
		if !file.Absent {
			paths = append(paths, file.Path)
		}
		if path.Base(file.Path) == ".gitignore" {
			gitignores = append(gitignores, file)
		}
	}
	created := map[string]bool{}
	for _, change := range changes {
		created[change.New.Path] = change.Old.Absent
	}

	rules := l.WithFiles(gitignores).Workspace.Gitignores("")
	warned := map[string]bool{}
	for _, file := range paths {
		ignored := rules.Ignored(file)
		if ignored == "" || warned[ignored] {
			continue
		}
		index := l.Workspace.GitIndex()
		isLeftOut := created[file] || !index.IsEmpty()
		if isLeftOut && !index.Tracks(file, false) {
			warned[ignored] = true
			diagnostics.Warnf(resolver.Position{File: ignored}, "",
				"a .gitignore has a pattern for this, so a fresh clone will lack what lockstep writes; "+
					"run `git add --force %s`", shell.Word(ignored))
		}
	}
}
