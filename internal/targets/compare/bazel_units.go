package compare

import (
	"cmp"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// An execRoot says where the files are that Bazel's commands name. Bazel's own has only those of the last build.
type execRoot struct {
	project string
	// external holds the repositories.
	external string
	// outputs holds bazel-out, or is "" if no command reads a generated file.
	outputs string
}

func isGenerated(name string) bool { return strings.HasPrefix(name, "bazel-out/") }

// path returns the file for a name in a command.
func (r *execRoot) path(name string) string {
	name = path.Clean(name)
	top, rest, _ := strings.Cut(name, "/")
	switch top {
	case "external", "..":
		return filepath.Join(r.external, rest)
	case "bazel-out":
		return filepath.Join(r.outputs, name)
	}
	return filepath.Join(r.project, name)
}

// name returns the name that commands have for a folder of a repository or of the outputs, or "" for another.
func (r *execRoot) name(dir string) string {
	if rest, ok := workspace.Below(r.external, dir); ok {
		return path.Join("external", rest)
	}
	if rest, ok := workspace.Below(r.outputs, dir); ok {
		return rest
	}
	return ""
}

// addRoots adds Bazel's copies of the trees, and the folders in which it makes files.
func (b *BazelBuild) addRoots(a *atlas, packages []*Package) {
	a.addRoot(b.root.external, fromSystem, nil) // the output base may be in the project
	var bins []string
	if b.root.outputs != "" {
		configurations, _ := os.ReadDir(filepath.Join(b.root.outputs, "bazel-out"))
		for _, configuration := range configurations {
			bin := filepath.Join(b.root.outputs, "bazel-out", configuration.Name(), "bin")
			bins = append(bins, bin)
			a.addRoot(bin, fromBuild, nil)
			a.addRoot(filepath.Join(bin, "external"), fromSystem, nil)
		}
	}
	for _, pkg := range packages {
		if pkg.FromSystem {
			continue // then Bazel's copy stands for the system's
		}
		for _, dir := range pkg.BazelDirs {
			a.addTree(dir, pkg)
			for _, bin := range bins {
				a.addRoot(filepath.Join(bin, "external", filepath.Base(dir)), fromBuild, pkg)
			}
		}
	}
}

// units returns the libraries and the compilations of the packages and the project.
// Bazel may compile a source both with and without -fPIC, and those are one unit.
func (b *BazelBuild) units(a *atlas) ([]*library, []*unit) {
	libraries := b.libraries(a)
	units := map[string]*unit{}
	for _, action := range b.actions {
		if libraries[action.label] == nil {
			continue
		}
		u := &unit{library: libraries[action.label], file: action.source, action: action}
		u.source = a.locate(u.path(u.file))
		u.language = cmp.Or(languagesBySuffix[path.Ext(u.file)], path.Ext(u.file))
		flags := u.setCompiler(action.words)
		u.setFlags(flags)
		u.choosesStandard = choosesStandard(flags)
		units[strings.Join(append([]string{action.label, u.file}, wordsOf(u.flags)...), "\x00")] = u
	}
	var sorted []*unit
	for _, key := range slices.Sorted(maps.Keys(units)) {
		sorted = append(sorted, units[key])
	}
	return slices.Collect(maps.Values(libraries)), sorted
}

// toolchainStandards are those that Bazel's own toolchains give every C++ file. BAZEL_CXXOPTS may name another.
var toolchainStandards = strings.Fields("-std=c++0x -std=c++11 -std=c++14 -std=c++17 -std=gnu++14 -std=gnu++17")

// choosesStandard reports whether a command's standard is not the toolchain's own.
// The toolchain's flags come before the include folders, and those of the user and the rule after them.
func choosesStandard(flags []probe.Flag) bool {
	pastToolchain := false
	for _, f := range flags {
		pastToolchain = pastToolchain || f.Name == "-iquote"
		isToolchains := !pastToolchain && slices.Contains(toolchainStandards, f.Name)
		if f.SetsStandard() && !isToolchains {
			return true
		}
	}
	return false
}
