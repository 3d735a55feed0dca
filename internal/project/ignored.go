package project

import (
	"bytes"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/shell"
	"github.com/lockstep-build/lockstep/internal/workspace"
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
	// The folder adds its .gitattributes last.
	isNeeded := hasRecords || slices.ContainsFunc(files, isIgnored) || isIgnored(output.File{Path: ".gitattributes"})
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

// KeepInGit returns the root's .gitignore with an exception for each of these files of the root that it would ignore
// and git does not track. A file that it has by name is ignored on purpose. It returns nothing if none is left.
func (p *Project) KeepInGit(names ...string) []output.File {
	const name = ".gitignore"
	old, err := input.Read(p.Workspace.FS, name, input.MaxWritten)
	if err != nil {
		return nil
	}
	rules := p.Workspace.Gitignores("")
	var lines string
	for _, file := range names {
		isNamed := bytes.Contains(old.Text, []byte(file))
		if rules.Ignored(file) != "" && !isNamed && !p.Workspace.GitIndex().Tracks(file, false) {
			lines += "!/" + file + "\n"
		}
	}
	if lines == "" {
		return nil
	}
	if !bytes.HasSuffix(old.Text, []byte("\n")) {
		lines = "\n" + lines
	}
	lines = strings.ReplaceAll(lines, "\n", input.LineEnd(old.Text))
	return []output.File{{Path: name, Content: old.Encoding.Encode(slices.Concat(old.Text, []byte(lines)))}}
}

// checkout returns the git checkout that holds the project, and the path of the project's root in it.
// It is the project itself if there is none above, or if that one ignores the whole project.
func (p *Project) checkout() (top *Project, root string) {
	for dir := string(p.Disk); dir != filepath.Dir(dir) && !isCheckoutRoot(dir); {
		root = path.Join(filepath.Base(dir), root)
		dir = filepath.Dir(dir)
		if !isCheckoutRoot(dir) {
			continue
		}
		top = &Project{Workspace: workspace.Open(workspace.Disk(dir))}
		file := path.Join(root, lockfile.Name)
		if ignored := top.Workspace.LocalGitignores().Ignored(file); ignored == "" || ignored == file {
			return top, root + "/"
		}
	}
	return p, ""
}

// WarnOfIgnored warns of each path that git would leave out, among the wanted files and the lock.
// With no index to say what is tracked, it warns only of the files that the changes create.
func (p *Project) WarnOfIgnored(wanted []output.File, changes []output.Change, diagnostics *resolver.Diagnostics) {
	top, root := p.checkout()
	var paths []string
	if p.Lock != nil {
		paths = append(paths, lockfile.Name)
	}
	var gitignores []output.File
	for _, file := range wanted {
		if !file.Absent {
			paths = append(paths, file.Path)
		}
		if path.Base(file.Path) == ".gitignore" {
			file.Path = root + file.Path
			gitignores = append(gitignores, file)
		}
	}
	created := map[string]bool{}
	for _, change := range changes {
		created[change.New.Path] = change.Old.Absent
	}

	rules := top.WithFiles(gitignores).Workspace.LocalGitignores()
	warned := map[string]bool{}
	for _, file := range paths {
		ignored := strings.TrimPrefix(rules.Ignored(root+file), root)
		if ignored == "" || warned[ignored] {
			continue
		}
		index := top.Workspace.GitIndex()
		isLeftOut := created[file] || !index.IsEmpty()
		if isLeftOut && !index.Tracks(root+file, false) {
			warned[ignored] = true
			diagnostics.Warnf(resolver.Position{File: ignored}, "",
				"a .gitignore has a pattern for this, so a fresh clone will lack what lockstep writes; "+
					"run `git add --force %s`", shell.Word(ignored))
		}
	}
}
