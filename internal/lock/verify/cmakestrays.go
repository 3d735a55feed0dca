package verify

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// A Stray is a second copy of a package, which has reached a CMake build in a way that deps.cmake cannot answer.
type Stray struct {
	Cause  string
	Remedy string
}

// strayCopies returns the stray copy of a package whose recorded copies are given, if it has one.
func (b cmakeBuild) strayCopies(pkg *plan.Package, recorded []Copy) []Copy {
	stray := b.recordedStray(pkg)
	if stray == nil && len(recorded) == 1 && recorded[0].Dir != "" {
		stray = b.linkedStray(pkg, recorded[0].Dir)
	}
	if stray == nil {
		return nil
	}
	return []Copy{{Build: CMake, Packages: []*plan.Package{pkg}, Stray: stray}}
}

// recordedStray returns what strays.cmake has seen, or nil. Its record has the cause and the remedy on a line each.
func (b cmakeBuild) recordedStray(pkg *plan.Package) *Stray {
	text, err := os.ReadFile(filepath.Join(b.dir, ".lockstep", "added", pkg.Repo+".stray"))
	if err != nil {
		return nil
	}
	cause, remedy, _ := strings.Cut(string(text), "\n")
	return &Stray{Cause: strings.TrimSpace(cause), Remedy: remedy}
}

// linkedStray returns the library that find_library or pkg-config has found for a bundled package, or nil.
// The cache keeps the results of old and failed searches, so only a library that the build links counts.
func (b cmakeBuild) linkedStray(pkg *plan.Package, source string) *Stray {
	for _, variable := range b.libraryVariables(pkg.CMakeName) {
		file := b.cache[variable]
		ours := workspace.IsBelow(source, file) || workspace.IsBelow(b.cache["CMAKE_CACHEFILE_DIR"], file)
		if filepath.IsAbs(file) && !ours && b.uses(file) {
			return &Stray{
				Cause:  "the build also links " + file + ", which " + variable + " names",
				Remedy: "Make the code that searches for it call find_package(" + pkg.CMakeName + ").",
			}
		}
	}
	return nil
}

// libraryVariables returns the cache variables in which a search may have put the library of a package, in order.
func (b cmakeBuild) libraryVariables(name string) []string {
	isName := func(word string) bool {
		return strings.EqualFold(strings.TrimPrefix(word, "lib"), strings.TrimPrefix(strings.ToLower(name), "lib"))
	}
	var variables []string
	for variable, value := range b.cache {
		rest, ok := strings.CutPrefix(strings.ToUpper(variable), strings.ToUpper(name)+"_")
		if ok && slices.Contains([]string{"LIB", "LIBRARY", "LIBRARIES", "LIBRARY_DEBUG", "LIBRARY_RELEASE"}, rest) {
			variables = append(variables, variable)
		}
		// A pkg-config module lists its own library first, which may have another name: zlib's is z.
		if prefix, ok := strings.CutSuffix(variable, "_LIBRARIES"); ok {
			for i, library := range strings.Split(value, ";") {
				isOwn := i == 0 && isName(b.cache[prefix+"_MODULE_NAME"])
				if isOwn || isName(library) {
					variables = append(variables, "pkgcfg_lib_"+prefix+"_"+library)
				}
			}
		}
	}
	slices.Sort(variables)
	return variables
}
