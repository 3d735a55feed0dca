package verify

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-build/lockstep/internal/lock/offline"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// CMakeCopies returns what the last configure of a build folder used, whether
// deps.cmake, CPMUtil, rapids-cmake or FetchContent filled it. It fails if that configure did not finish.
func CMakeCopies(dir string, p *plan.Plan) ([]Copy, error) {
	cache, err := cmaketext.ReadCache(dir)
	if err != nil {
		return nil, err
	}
	if err := cmaketext.CheckFinished(dir); err != nil {
		return nil, err
	}
	b := cmakeBuild{
		dir:       dir,
		cache:     cache,
		generated: sync.OnceValue(func() string { return generatedText(dir) }),
	}

	var copies []Copy
	// The packages that lockstep_add has no record of are grouped by their CMake names.
	unrecorded := map[string][]*plan.Package{}
	for _, pkg := range p.Packages {
		recorded := b.recordedCopies(pkg)
		copies = append(copies, recorded...)
		copies = append(copies, b.strayCopies(pkg, recorded)...)
		if len(recorded) == 0 {
			unrecorded[pkg.CMakeName] = append(unrecorded[pkg.CMakeName], pkg)
		}
	}
	var allowed []string
	for _, c := range copies {
		allowed = append(allowed, c.Packages[0].Settings.SystemLibraries...)
		// Any traces under this name were left by the recorded package, and not by another that shares the name.
		delete(unrecorded, c.Packages[0].CMakeName)
	}
	for _, pkg := range p.Packages {
		if packages := unrecorded[pkg.CMakeName]; packages != nil {
			// Both builds give a package the installed copy of what its system_library= names.
			isAllowed := func(c Copy) bool { return c.Dir == "" && slices.ContainsFunc(allowed, pkg.IsLike) }
			copies = append(copies, slices.DeleteFunc(b.foreignCopies(packages), isAllowed)...)
			delete(unrecorded, pkg.CMakeName)
		}
	}
	if len(copies) == 0 && len(p.Packages) > 0 {
		return nil, fmt.Errorf(
			"%s has none of the packages; name the project's own build folder, and configure it first", dir)
	}
	return copies, nil
}

// A cmakeBuild is a build folder that has been configured.
type cmakeBuild struct {
	dir string
	// cache holds the variables of CMakeCache.txt.
	cache map[string]string
	// generated returns the folder's generatedText, which it reads on first use.
	generated func() string
}

// recordedCopies returns the copies of a package that lockstep_add recorded.
// A record has the tree's repository name on its first line, and then its folder, if it has one.
func (b cmakeBuild) recordedCopies(pkg *plan.Package) []Copy {
	var copies []Copy
	for _, suffix := range []string{".source", ".system"} {
		text, err := os.ReadFile(filepath.Join(b.dir, ".lockstep", "added", pkg.Repo+suffix))
		if err != nil {
			continue
		}
		repo, dir, _ := strings.Cut(string(text), "\n")
		trees := slices.DeleteFunc(slices.Clone(pkg.Trees), func(tree *plan.Tree) bool {
			return tree.Repo != strings.TrimSpace(repo)
		})
		copies = append(copies, Copy{Build: CMake, Packages: []*plan.Package{pkg}, Trees: trees, Dir: dir})
	}
	return copies
}

// foreignCopies finds what a tool other than lockstep_add used for packages that share a CMake name,
// from the traces that such tools leave. It returns one copy, or none if the build does not use them.
func (b cmakeBuild) foreignCopies(packages []*plan.Package) []Copy {
	c := Copy{Build: CMake, Packages: packages, Trees: plan.TreesOf(packages), Foreign: true}
	name := packages[0].CMakeName
	lower := strings.ToLower(name)

	// CPM lists the packages of the last configure, but keeps the folders of earlier ones.
	cpmPackages, usesCPM := b.cache["CPM_PACKAGES"]
	inCPM := slices.Contains(strings.Split(cpmPackages, ";"), name)
	configDir := b.cache[name+"_DIR"]

	// These are the folders in which the source may be, the likeliest first.
	depsDir := cmp.Or(b.cache["FETCHCONTENT_BASE_DIR"], filepath.Join(b.dir, "_deps"))
	candidates := []string{b.cache["FETCHCONTENT_SOURCE_DIR_"+strings.ToUpper(name)], filepath.Join(depsDir, lower+"-src")}
	if inCPM {
		candidates = []string{b.cache["CPM_PACKAGE_"+name+"_SOURCE_DIR"]}
	} else if sourceCache := b.cache["CPM_SOURCE_CACHE"]; exists(sourceCache) && !usesCPM {
		for _, tree := range c.Trees {
			dir := offline.CPMUtilCacheDir(sourceCache, tree)
			if dir == "" {
				continue
			}
			// Builds share this cache, so a folder in it counts only if this build refers to it.
			if workspace.IsBelow(dir, configDir) || b.uses(dir) {
				candidates = append(candidates, dir)
			}
		}
	}
	sourceDir := firstForeignTree(candidates)

	// CMake empties pkgRedirects for each configure, and CPM writes to it for each tree that it adds.
	redirected := exists(filepath.Join(b.dir, "CMakeFiles", "pkgRedirects", lower+"-config.cmake"))
	foundConfig := exists(configDir) && !strings.Contains(configDir, "pkgRedirects")
	installed := false
	switch {
	case redirected:
	case foundConfig || b.cache["FIND_PACKAGE_MESSAGE_DETAILS_"+name] != "":
		installed = true
	case b.foundOutside(name, sourceDir, filepath.Join(depsDir, lower+"-build")):
		installed = sourceDir == "" || !b.uses(sourceDir)
	}

	// A config file that find_package found inside the source is not an installed copy.
	usesSource := !installed || workspace.IsBelow(sourceDir, configDir)
	if sourceDir != "" && usesSource {
		c.Dir = sourceDir
	} else if !installed && !inCPM {
		return nil
	}
	return []Copy{c}
}

// firstForeignTree returns the first folder that exists and that lockstep did not make, or "".
// A tree with lockstep's stamp and no record is left from an earlier configure.
func firstForeignTree(dirs []string) string {
	for _, dir := range dirs {
		if exists(dir) && !exists(filepath.Join(dir, ".lockstep-stamp")) {
			return dir
		}
	}
	return ""
}

// findModuleResult matches what follows "NAME_" in the variables where a find module puts its results.
var findModuleResult = regexp.MustCompile(`^(INCLUDE_DIRS?$|LIBRAR(Y|IES))`)

// foundOutside reports whether a find module has found headers or a library
// outside a package's own folders. A QUIET one leaves no other trace.
func (b cmakeBuild) foundOutside(name, sourceDir, buildDir string) bool {
	prefix := strings.ToUpper(name) + "_"
	for variable, value := range b.cache {
		if rest, ok := strings.CutPrefix(strings.ToUpper(variable), prefix); !ok || !findModuleResult.MatchString(rest) {
			continue
		}
		for file := range strings.SplitSeq(value, ";") {
			if filepath.IsAbs(file) && !workspace.IsBelow(sourceDir, file) && !workspace.IsBelow(buildDir, file) {
				return true
			}
		}
	}
	return false
}

func exists(file string) bool {
	_, err := os.Stat(file)
	return err == nil
}
