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
)

// A tree maps the files of a configured package to those of its Bazel repository.
type tree struct {
	source, build, scratch string
	// madeDir is the repository's folder for what the configure step made.
	madeDir string
	// kept are the files of the source that the configure step left alone, and
	// lost those that it changed or removed. Both are sorted.
	kept, lost []string
	// fresh holds the absolute paths of what it added, changed or wrote in the build folder.
	fresh []string
	// others maps the folders of the other packages to their repositories.
	others map[string]string

	// made collects the fresh files that the rules use.
	made       map[string][]byte
	directives map[string][]directive
}

func newTree(in Input) (*tree, error) {
	packages := in.Request.Packages
	t := &tree{
		source: packages[len(packages)-1].Dir, build: in.Survey.BuildDir, scratch: in.Request.Scratch,
		madeDir: path.Join(buildfile.InTreeFolder, in.Survey.Platform),
		others:  map[string]string{}, made: map[string][]byte{}, directives: map[string][]directive{},
	}
	for _, p := range packages[:len(packages)-1] {
		t.others[p.Dir], t.others[filepath.Join(t.build, p.Repo)] = p.Repo, p.Repo
	}
	after, err := srctree.List(t.source)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(in.Before)) {
		if after[name].SHA256 == in.Before[name].SHA256 {
			t.kept = append(t.kept, name)
		} else {
			t.lost = append(t.lost, name)
		}
	}
	for name := range after {
		if after[name].SHA256 != in.Before[name].SHA256 {
			t.fresh = append(t.fresh, filepath.Join(t.source, name))
		}
	}
	err = filepath.WalkDir(t.build, func(file string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == "CMakeFiles" || entry.Name() == ".cmake" || t.others[file] != "") {
			return fs.SkipDir
		} else if err == nil && isFile(file) {
			t.fresh = append(t.fresh, file)
		}
		return err
	})
	slices.Sort(t.fresh)
	return t, err
}

func isFile(file string) bool {
	info, err := os.Stat(file)
	return err == nil && info.Mode().IsRegular()
}

// below returns a path relative to a folder, if it is that folder or in it.
func below(dir, file string) (string, bool) {
	relative, err := filepath.Rel(dir, file)
	return filepath.ToSlash(relative), err == nil && filepath.IsLocal(relative)
}

// owner returns the other package that has a path, or "".
func (t *tree) owner(file string) string {
	for dir, repo := range t.others {
		if _, ok := below(dir, file); ok {
			return repo
		}
	}
	return ""
}

// owns reports whether a path is in the package's source or build folder.
func (t *tree) owns(file string) bool {
	_, inSource := below(t.source, file)
	_, inBuild := below(t.build, file)
	return inSource || inBuild && t.owner(file) == ""
}

// isFresh reports whether a file of the package's is the configure step's work.
func (t *tree) isFresh(file string) bool {
	_, found := slices.BinarySearch(t.fresh, file)
	_, inSource := below(t.source, file)
	return found || !inSource
}

// madePath returns where a path of the package's goes below madeDir.
func (t *tree) madePath(file string) string {
	if relative, ok := below(t.source, file); ok {
		return path.Join("source", relative)
	}
	relative, _ := below(t.build, file)
	return path.Join("build", relative)
}

// use returns the repository's path for a file of the package's, and keeps the file if it is fresh.
func (t *tree) use(file string) string {
	if relative, _ := below(t.source, file); !t.isFresh(file) {
		return relative
	}
	return t.keep(t.madePath(file), file)
}

func (t *tree) keep(name, file string) string {
	t.made[name], _ = os.ReadFile(file) // it was found a moment ago
	return path.Join(t.madeDir, name)
}

// folders returns the repository's folders that stand for an include folder,
// given the files that are needed. A folder of the source has a twin for its fresh files.
func (t *tree) folders(dir string, files []string) []string {
	var fresh, kept bool
	for _, file := range files {
		if _, ok := below(dir, file); ok {
			fresh, kept = fresh || t.isFresh(file), kept || !t.isFresh(file)
		}
	}
	var folders []string
	if fresh {
		folders = append(folders, path.Join(t.madeDir, t.madePath(dir)))
	}
	if relative, _ := below(t.source, dir); kept {
		folders = append(folders, relative)
	}
	for i, folder := range folders {
		folders[i] = strings.ReplaceAll(folder, "$", "$$") // Bazel expands $(…) in "includes"
	}
	return folders
}

// headersIn returns the headers below an include folder, and globs for those that are kept.
func (t *tree) headersIn(dir string) (files, globs, excluded []string) {
	for _, file := range t.fresh {
		if _, ok := below(dir, file); ok && srctree.IsHeader(file) {
			files = append(files, file)
		}
	}
	relative, ok := below(t.source, dir)
	if !ok {
		return files, nil, nil
	}
	prefix := strings.TrimPrefix(relative+"/", "./")
	inside := func(names []string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, prefix) })
	}
	kept := inside(t.kept)
	// A folder with nothing to compile is all headers, whatever their names.
	whole := prefix != "" && !slices.ContainsFunc(kept, srctree.IsSource)
	for _, name := range kept {
		switch {
		case whole:
			globs = append(globs, prefix+"**")
		case srctree.IsHeader(name):
			globs = append(globs, prefix+"**/*"+path.Ext(name))
		default:
			continue
		}
		files = append(files, filepath.Join(t.source, name))
	}
	excluded = slices.DeleteFunc(inside(t.lost), func(name string) bool { return !whole && !srctree.IsHeader(name) })
	if prefix == "" {
		excluded = append(excluded, buildfile.InTreeFolder+"/**")
	}
	return files, unique(globs), excluded
}

// leaks reports whether text holds a path of this run.
func (t *tree) leaks(text string) bool { return strings.Contains(text, t.scratch) }

// tidy shortens the paths of this run in a message.
func (t *tree) tidy(text string) string {
	return strings.NewReplacer(t.source+"/", "", t.source, "<source>", t.build, "<build>", t.scratch, "<scratch>").Replace(text)
}
