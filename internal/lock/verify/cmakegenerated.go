package verify

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// generatorFiles list what the last configure read, for Make, Ninja, Visual Studio and Xcode.
var generatorFiles = []string{
	"CMakeFiles/Makefile.cmake",
	"build.ninja",
	"CMakeFiles/common.ninja",
	"CMakeFiles/generate.stamp.depend",
	"CMakeScripts/ReRunCMake.make",
}

// generatedText returns the generator's files, with their escapes undone. They
// are written anew by each configure, while the cache and _deps keep old traces.
func generatedText(dir string) string {
	var files []string
	for _, name := range generatorFiles {
		files = append(files, filepath.Join(dir, name))
	}
	// Ninja Multi-Config keeps the commands of each configuration in a file of its own.
	entries, _ := os.ReadDir(filepath.Join(dir, "CMakeFiles"))
	for _, entry := range entries {
		if matches, _ := filepath.Match("impl-*.ninja", entry.Name()); matches {
			files = append(files, filepath.Join(dir, "CMakeFiles", entry.Name()))
		}
	}
	// Make keeps the include paths, the sources and the libraries with each target.
	targets, _ := os.ReadFile(filepath.Join(dir, "CMakeFiles", "TargetDirectories.txt"))
	for target := range strings.Lines(string(targets)) {
		target = strings.TrimSpace(target)
		for _, name := range []string{"flags.make", "DependInfo.cmake", "link.txt"} {
			files = append(files, filepath.Join(target, name))
		}
	}
	var text strings.Builder
	for _, file := range files {
		content, _ := os.ReadFile(file) // each generator writes only its own
		text.Write(content)
	}
	return strings.NewReplacer("$ ", " ", "$:", ":", "$$", "$", `\ `, " ", `\`, "/").Replace(text.String())
}

// uses reports whether the generator's files name a folder, or something in it.
func (b cmakeBuild) uses(dir string) bool {
	if relative, ok := workspace.Below(b.dir, dir); ok && hasPath(b.generated(), relative) {
		return true
	}
	return hasPath(b.generated(), filepath.ToSlash(dir))
}

// hasPath reports whether a text has a path that is not just the start of a longer name.
func hasPath(text, path string) bool {
	for _, end := range "/\" \t\r\n" {
		if strings.Contains(text, path+string(end)) {
			return true
		}
	}
	return strings.HasSuffix(text, path)
}
