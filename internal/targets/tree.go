package targets

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// A tree maps the files of a configured package to those of its Bazel repository.
//
// Bazel fetches the source as it was before the configure step. So a generated file, which is one that
// this step or a build step added or changed, is saved with the record, and has another path in the repository.
type tree struct {
	// These are the absolute paths of the package's source, of the build folder, and of the folder that holds both.
	source, build, scratch string
	// platformDir is the repository's folder for the saved files.
	platformDir string
	// modeDir is the folder in it for those of this build. It is "" unless another build has others of the same names.
	modeDir string
	// unchanged holds the files of the source that were left alone, and
	// outdated those that were changed or removed. Both are relative to source.
	unchanged, outdated map[string]bool
	// generated holds the absolute paths of what was added, changed or written in the build folder.
	generated map[string]bool
	// moved holds those of them that are unchanged, and are saved only to get them out of the root.
	moved map[string]bool
	// original lists the source as Bazel has it, and configured as the steps have left it.
	original, configured srctree.Listing
	// others maps the source and build folders of the other packages to their repositories.
	others map[string]string
	// systemDirs are the folders that the compilers search with no flag.
	systemDirs []string

	// saved collects the files that the rules use and Bazel cannot fetch, by their paths below platformDir.
	saved map[string]savedFile
	// directives caches the #include lines of each file.
	directives map[string][]directive
}

// newTree finds what the configure and build steps have done to the package's files.
func newTree(b *cmakeBuild) (*tree, error) {
	packages := b.request.Packages
	last := len(packages) - 1
	t := &tree{
		source:      packages[last].Dir,
		build:       b.survey.BuildDir,
		scratch:     b.request.Scratch,
		platformDir: path.Join(buildfile.InTreeFolder, b.survey.Platform),
		original:    b.original,
		unchanged:   map[string]bool{},
		outdated:    map[string]bool{},
		generated:   map[string]bool{},
		moved:       map[string]bool{},
		others:      map[string]string{},
		directives:  map[string][]directive{},
	}
	for _, p := range packages[:last] {
		t.others[p.Dir] = p.Repo
		t.others[filepath.Join(t.build, p.Repo)] = p.Repo
	}
	for _, compiler := range b.survey.Compilers {
		t.systemDirs = append(t.systemDirs, compiler.Implicit.IncludeDirectories...)
	}
	sourceLinks, err := t.listSource()
	if err != nil {
		return nil, err
	}
	buildLinks, err := t.listBuild()
	for _, link := range slices.Concat(sourceLinks, buildLinks) {
		t.addLinkedFiles(link)
	}
	return t, err
}

// listSource sorts the source's files by what has become of them, and returns the absolute paths of its links.
func (t *tree) listSource() (links []string, err error) {
	after, err := srctree.List(t.source)
	t.configured = after
	for name, item := range t.original {
		if after[name].SHA256 == item.SHA256 {
			t.unchanged[name] = true
		} else {
			t.outdated[name] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(after)) {
		file := filepath.Join(t.source, name)
		if !t.unchanged[name] && isFile(file) {
			t.generated[file] = true
		}
		if after[name].Kind == srctree.Link {
			links = append(links, file)
		}
	}
	return links, err
}

// listBuild adds the package's files in the build folder to the generated ones, and returns its links.
func (t *tree) listBuild() (links []string, err error) {
	err = filepath.WalkDir(t.build, func(file string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		notThePackages := entry.Name() == "CMakeFiles" || entry.Name() == ".cmake" || t.others[file] != ""
		switch {
		case entry.IsDir() && notThePackages:
			return fs.SkipDir
		case isFile(file):
			t.generated[file] = true
		case entry.Type() == fs.ModeSymlink:
			links = append(links, file)
		}
		return nil
	})
	return links, err
}

// move treats an unchanged file as a generated one, so that the rules use a copy in another folder.
func (t *tree) move(file string) {
	name, _ := workspace.Below(t.source, file)
	delete(t.unchanged, name)
	t.outdated[name] = true
	t.generated[file] = true
	t.moved[file] = true
}

// otherOwner returns the repository of the other package that has a path, or "".
func (t *tree) otherOwner(file string) string {
	for dir, repo := range t.others {
		if workspace.IsBelow(dir, file) {
			return repo
		}
	}
	return ""
}

func (t *tree) isInBuild(file string) bool { return workspace.IsBelow(t.build, file) }

// owns reports whether a path is in the package's source or build folder.
func (t *tree) owns(file string) bool {
	if workspace.IsBelow(t.source, file) {
		return true
	}
	return t.isInBuild(file) && t.otherOwner(file) == ""
}

// owned returns those of the paths that the package owns.
func (t *tree) owned(paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(file string) bool { return !t.owns(file) })
}

// isGenerated reports whether a file that the package owns is not in Bazel's tree as it is here.
func (t *tree) isGenerated(file string) bool {
	name, isInSource := workspace.Below(t.source, file)
	return !isInSource || !t.unchanged[name]
}

// repoIncludes returns the repository's folders that stand for one of CMake's include folders, given the files that
// are needed. There may be two: one among the saved files for the generated ones, and the folder itself for the others.
func (t *tree) repoIncludes(dir string, files []string) []string {
	var hasGenerated, hasUnchanged bool
	for _, file := range files {
		if !workspace.IsBelow(dir, file) {
			continue
		}
		if t.isGenerated(file) {
			hasGenerated = true
		} else {
			hasUnchanged = true
		}
	}
	var folders []string
	if hasGenerated {
		folders = append(folders, path.Join(t.platformDir, t.modeDir, t.savedPath(dir)))
	}
	if hasUnchanged {
		relative, _ := workspace.Below(t.source, dir)
		folders = append(folders, relative)
	}
	return folders
}

// includesAttr returns the items of "includes" for some of CMake's include folders, given the files that are needed.
func (t *tree) includesAttr(dirs, files []string) []string {
	var items []string
	for _, dir := range t.owned(dirs) {
		for _, folder := range t.repoIncludes(dir, files) {
			items = append(items, strings.ReplaceAll(folder, "$", "$$")) // Bazel expands $(…) there
		}
	}
	return items
}

// headersIn returns the absolute paths of the headers below an include folder, in order.
// The globs, less what is excluded, match the unchanged ones in the repository. There are none if no glob can.
func (t *tree) headersIn(dir string) (files, globs, excluded []string) {
	for file := range t.generated {
		if workspace.IsBelow(dir, file) && isHeader(file) {
			files = append(files, file)
		}
	}
	slices.Sort(files)
	relative, ok := workspace.Below(t.source, dir)
	if !ok {
		return files, nil, nil
	}
	prefix := strings.TrimPrefix(relative+"/", "./")
	inside := func(names map[string]bool) []string {
		var found []string
		for name := range names {
			if strings.HasPrefix(name, prefix) && !t.isLinkToNoFile(name) {
				found = append(found, name)
			}
		}
		slices.Sort(found)
		return found
	}
	unchanged := inside(t.unchanged)
	// A folder with nothing to compile is all headers, whatever their names.
	allHeaders := prefix != "" && !slices.ContainsFunc(unchanged, srctree.IsSource)
	for _, name := range unchanged {
		switch {
		case allHeaders:
			globs = append(globs, prefix+"**")
		case srctree.IsHeader(name):
			globs = append(globs, prefix+"**/*"+path.Ext(name))
		case path.Dir(name) != "." && isHeader(filepath.Join(t.source, name)): // in the root, a rule may have its name
			globs = append(globs, name)
		default:
			continue
		}
		files = append(files, filepath.Join(t.source, name))
	}
	if !srctree.CanGlob(os.DirFS(t.source), t.original, relative) {
		return files, nil, nil
	}
	for _, name := range inside(t.outdated) {
		if allHeaders || srctree.IsHeader(name) {
			excluded = append(excluded, name)
		}
	}
	if prefix == "" {
		excluded = append(excluded, buildfile.InTreeFolder+"/**")
	}
	return files, unique(globs), excluded
}

// hasScratchPath reports whether text holds a path that exists only during this run.
func (t *tree) hasScratchPath(text string) bool { return strings.Contains(text, t.scratch) }

// shortenPaths replaces the folders of this run in a message.
func (t *tree) shortenPaths(text string) string {
	pairs := []string{t.source + "/", "", t.source, "<source>"}
	for _, dir := range slices.Backward(slices.Sorted(maps.Keys(t.others))) {
		pairs = append(pairs, dir, "<"+t.others[dir]+">")
	}
	return strings.NewReplacer(append(pairs, t.build, "<build>", t.scratch, "<scratch>")...).Replace(text)
}

func isFile(file string) bool {
	info, err := os.Stat(file)
	return err == nil && info.Mode().IsRegular()
}
