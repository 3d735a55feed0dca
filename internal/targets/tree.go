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
// the step added or changed, is saved with the record, and has another path in the repository.
type tree struct {
	// These are the absolute paths of the package's source, of the build folder, and of the folder that holds both.
	source, build, scratch string
	// savedDir is the repository's folder for the saved files.
	savedDir string
	// unchanged are the files of the source that the configure step left alone, and
	// outdated those that it changed or removed. Both are sorted, and relative to source.
	unchanged, outdated []string
	// generated holds the sorted absolute paths of what it added, changed or wrote in the build folder.
	generated []string
	// others maps the source and build folders of the other packages to their repositories.
	others map[string]string

	// saved collects the contents of the files that the rules use and Bazel cannot fetch, by their paths below savedDir.
	saved map[string][]byte
	// directives caches the #include lines of each file.
	directives map[string][]directive
}

// newTree finds what the configure step of a build did to the package's files.
func newTree(b *cmakeBuild) (*tree, error) {
	packages := b.request.Packages
	last := len(packages) - 1
	t := &tree{
		source:     packages[last].Dir,
		build:      b.survey.BuildDir,
		scratch:    b.request.Scratch,
		savedDir:   path.Join(buildfile.InTreeFolder, b.survey.Platform),
		others:     map[string]string{},
		saved:      map[string][]byte{},
		directives: map[string][]directive{},
	}
	for _, p := range packages[:last] {
		t.others[p.Dir] = p.Repo
		t.others[filepath.Join(t.build, p.Repo)] = p.Repo
	}
	after, err := srctree.List(t.source)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(b.original)) {
		if after[name].SHA256 == b.original[name].SHA256 {
			t.unchanged = append(t.unchanged, name)
		} else {
			t.outdated = append(t.outdated, name)
		}
	}
	for name := range after {
		if after[name].SHA256 != b.original[name].SHA256 {
			t.generated = append(t.generated, filepath.Join(t.source, name))
		}
	}
	err = filepath.WalkDir(t.build, func(file string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		notThePackages := entry.Name() == "CMakeFiles" || entry.Name() == ".cmake" || t.others[file] != ""
		if entry.IsDir() && notThePackages {
			return fs.SkipDir
		}
		if isFile(file) {
			t.generated = append(t.generated, file)
		}
		return nil
	})
	slices.Sort(t.generated)
	return t, err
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

// owns reports whether a path is in the package's source or build folder.
func (t *tree) owns(file string) bool {
	if workspace.IsBelow(t.source, file) {
		return true
	}
	return workspace.IsBelow(t.build, file) && t.otherOwner(file) == ""
}

// owned returns those of the paths that the package owns.
func (t *tree) owned(paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(file string) bool { return !t.owns(file) })
}

// isGenerated reports whether a file that the package owns is the configure step's work.
func (t *tree) isGenerated(file string) bool {
	_, found := slices.BinarySearch(t.generated, file)
	return found || !workspace.IsBelow(t.source, file)
}

// savedPath returns where a path that the package owns goes below savedDir.
func (t *tree) savedPath(file string) string {
	if relative, ok := workspace.Below(t.source, file); ok {
		return path.Join("source", relative)
	}
	relative, _ := workspace.Below(t.build, file)
	return path.Join("build", relative)
}

// use returns the repository's path for a file that the package owns, and saves the file if it is generated.
func (t *tree) use(file string) string {
	if t.isGenerated(file) {
		return t.save(t.savedPath(file), file)
	}
	relative, _ := workspace.Below(t.source, file)
	return relative
}

// save keeps a copy of a file under a name below savedDir, and returns the copy's path in the repository.
func (t *tree) save(name, file string) string {
	t.saved[name], _ = os.ReadFile(file) // it was found a moment ago
	return path.Join(t.savedDir, name)
}

// repoIncludes returns the items of "includes" that stand for one of CMake's include folders, given the files that
// are needed. There may be two: one below savedDir for the generated files, and the folder itself for the others.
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
		folders = append(folders, path.Join(t.savedDir, t.savedPath(dir)))
	}
	if hasUnchanged {
		relative, _ := workspace.Below(t.source, dir)
		folders = append(folders, relative)
	}
	for i, folder := range folders {
		folders[i] = strings.ReplaceAll(folder, "$", "$$") // Bazel expands $(…) in "includes"
	}
	return folders
}

// headersIn returns the absolute paths of the headers below an include folder.
// The globs, less what is excluded, match the unchanged ones in the repository.
func (t *tree) headersIn(dir string) (files, globs, excluded []string) {
	for _, file := range t.generated {
		if workspace.IsBelow(dir, file) && srctree.IsHeader(file) {
			files = append(files, file)
		}
	}
	relative, ok := workspace.Below(t.source, dir)
	if !ok {
		return files, nil, nil
	}
	prefix := strings.TrimPrefix(relative+"/", "./")
	inside := func(names []string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, prefix) })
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
		default:
			continue
		}
		files = append(files, filepath.Join(t.source, name))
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
	return strings.NewReplacer(
		t.source+"/", "",
		t.source, "<source>",
		t.build, "<build>",
		t.scratch, "<scratch>",
	).Replace(text)
}

func isFile(file string) bool {
	info, err := os.Stat(file)
	return err == nil && info.Mode().IsRegular()
}
