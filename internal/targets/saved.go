package targets

import (
	"bytes"
	"fmt"
	"os"
	"path"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// maxSavedSize is the size of the largest generated file that is kept in the project, in bytes.
const maxSavedSize = 4 << 20

// A savedFile is a generated file as it is kept with the record.
type savedFile struct {
	// origin is its absolute path in the build.
	origin  string
	content []byte
	// lostMacros are those that it defined as paths of this run.
	lostMacros []string
	// fault says why it cannot be kept, or is "".
	fault string
}

// savedPath returns where a path that the package owns goes among the saved files of a build.
func (t *tree) savedPath(file string) string {
	if relative, ok := workspace.Below(t.source, file); ok {
		return path.Join("source", relative)
	}
	relative, _ := workspace.Below(t.build, file)
	return path.Join("build", relative)
}

// repoPath returns the repository's path for a file that the package owns.
func (t *tree) repoPath(file string) string {
	if t.isGenerated(file) {
		return path.Join(t.platformDir, t.modeDir, t.savedPath(file))
	}
	relative, _ := workspace.Below(t.source, file)
	return relative
}

// use is repoPath, and saves the file if it is generated.
func (t *tree) use(file string) string {
	if t.isGenerated(file) {
		return t.save(t.savedPath(file), file)
	}
	return t.repoPath(file)
}

// save keeps a copy of a file under a name, and returns the copy's path in the repository.
func (t *tree) save(name, file string) string {
	name = path.Join(t.modeDir, name)
	copyPath := path.Join(t.platformDir, name)
	if _, done := t.saved[name]; !done {
		t.saved[name] = t.copyOf(file, copyPath)
	}
	return copyPath
}

// copyOf returns a file as it must be at a path of the repository.
func (t *tree) copyOf(file, copyPath string) savedFile {
	// wayTo returns the path by which the copy includes another of the package's files.
	wayTo := func(other string) string {
		relative, _ := filepath.Rel(path.Dir(copyPath), t.repoPath(other))
		return filepath.ToSlash(relative)
	}
	saved := savedFile{origin: file}
	if target := t.linkTarget(file); target != "" {
		saved.content = fmt.Appendf(nil, "#include \"%s\"\n", wayTo(target))
		return saved
	}
	if info, err := os.Stat(file); err == nil && info.Size() > maxSavedSize {
		saved.fault = fmt.Sprintf("has %d MiB, and lockstep keeps files of at most %d", info.Size()>>20, maxSavedSize>>20)
		return saved
	}
	content, err := os.ReadFile(file)
	if err != nil {
		saved.fault = "cannot be read: " + err.Error()
	}
	// A forwarding header or a unity source names files by their absolute paths.
	saved.content = includeLine.ReplaceAllFunc(content, func(line []byte) []byte {
		name := includeLine.FindSubmatch(line)[3]
		if other := filepath.Clean(string(name)); filepath.IsAbs(other) && t.owns(other) {
			return fmt.Appendf(nil, "#include \"%s\"", wayTo(other))
		}
		return line
	})
	saved.content, saved.lostMacros = t.withoutPaths(saved.content)
	if bytes.Contains(saved.content, []byte(t.scratch)) {
		saved.fault = "holds an absolute path of this machine"
	}
	return saved
}

// canKeep reports whether a file that the package owns is in Bazel's tree, or could be saved.
func (t *tree) canKeep(file string) bool {
	return !t.isGenerated(file) || t.copyOf(file, t.repoPath(file)).fault == ""
}

// hasSaved reports whether any saved file has the content.
func (t *tree) hasSaved(content []byte) bool {
	for _, file := range t.saved {
		if bytes.Equal(file.content, content) {
			return true
		}
	}
	return false
}
