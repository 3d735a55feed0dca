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
)

// CMakeCopies returns what the last configure of a build folder used, whether
// deps.cmake, CPMUtil, rapids-cmake or FetchContent filled it.
func CMakeCopies(dir string, p *plan.Plan) ([]Copy, error) {
	text, err := os.ReadFile(filepath.Join(dir, "CMakeCache.txt"))
	if err != nil {
		return nil, fmt.Errorf("%s has no CMakeCache.txt; name a build folder that has been configured", dir)
	}
	b := cmakeBuild{dir, parseCache(text), sync.OnceValue(func() string { return generatedText(dir) })}

	var copies []Copy
	var names []string
	others := map[string][]*plan.Package{}
	for _, pkg := range p.Packages {
		recorded := b.recorded(pkg)
		copies = append(copies, recorded...)
		if len(recorded) == 0 {
			names = append(names, pkg.CMakeName)
			others[pkg.CMakeName] = append(others[pkg.CMakeName], pkg)
		}
	}
	for _, c := range copies {
		delete(others, c.Packages[0].CMakeName) // the traces of that name are the other key's
	}
	for _, name := range names {
		if packages := others[name]; packages != nil {
			copies = append(copies, b.foreign(packages)...)
			delete(others, name)
		}
	}
	if len(copies) == 0 && len(p.Packages) > 0 {
		return nil, fmt.Errorf("%s has none of the packages; name the project's own build folder, and configure it first", dir)
	}
	return copies, nil
}

type cmakeBuild struct {
	dir       string
	cache     map[string]string
	generated func() string
}

// recorded reads what lockstep_add wrote down.
func (b cmakeBuild) recorded(pkg *plan.Package) []Copy {
	var copies []Copy
	for _, suffix := range []string{".source", ".system"} {
		text, err := os.ReadFile(filepath.Join(b.dir, ".lockstep", "added", pkg.Repo+suffix))
		if err != nil {
			continue
		}
		repo, dir, _ := strings.Cut(string(text), "\n")
		trees := slices.DeleteFunc(slices.Clone(pkg.Trees), func(tree *plan.Tree) bool { return tree.Repo != strings.TrimSpace(repo) })
		copies = append(copies, Copy{Build: CMake, Packages: []*plan.Package{pkg}, Trees: trees, Dir: dir})
	}
	return copies
}

// foreign finds the copy of packages that share a CMake name, from the traces that other tools leave.
func (b cmakeBuild) foreign(packages []*plan.Package) []Copy {
	c := Copy{Build: CMake, Packages: packages, Trees: plan.TreesOf(packages), Foreign: true}
	name := packages[0].CMakeName
	lower := strings.ToLower(name)

	// CPM lists the packages of the last configure, but keeps the folders of earlier ones.
	listed, usesCPM := b.cache["CPM_PACKAGES"]
	inCPM := slices.Contains(strings.Split(listed, ";"), name)
	// CMake empties this folder for each configure, and CPM writes to it for each tree that it adds.
	redirected := exists(filepath.Join(b.dir, "CMakeFiles", "pkgRedirects", lower+"-config.cmake"))
	config := b.cache[name+"_DIR"]
	installed := !redirected && (b.cache["FIND_PACKAGE_MESSAGE_DETAILS_"+name] != "" ||
		exists(config) && !strings.Contains(config, "pkgRedirects"))

	base := cmp.Or(b.cache["FETCHCONTENT_BASE_DIR"], filepath.Join(b.dir, "_deps"))
	var candidates []string
	if inCPM {
		candidates = []string{b.cache["CPM_PACKAGE_"+name+"_SOURCE_DIR"]}
	} else {
		candidates = []string{b.cache["FETCHCONTENT_SOURCE_DIR_"+strings.ToUpper(name)], filepath.Join(base, lower+"-src")}
		if sources := b.cache["CPM_SOURCE_CACHE"]; exists(sources) && !usesCPM {
			for _, tree := range c.Trees {
				// Builds share this cache, so a folder in it says nothing of this one.
				if dir := offline.CPMUtilCacheDir(sources, tree); dir != "" && (isIn(config, dir) || b.uses(dir)) {
					candidates = append(candidates, dir)
				}
			}
		}
	}
	// A tree with lockstep's stamp and no record is left from an earlier configure.
	index := slices.IndexFunc(candidates, func(dir string) bool { return exists(dir) && !exists(filepath.Join(dir, ".lockstep-stamp")) })
	candidate := ""
	if index >= 0 {
		candidate = candidates[index]
	}
	if !installed && !redirected && b.foundOutside(name, candidate, filepath.Join(base, lower+"-build")) {
		installed = candidate == "" || !b.uses(candidate)
	}
	if candidate != "" && (!installed || isIn(config, candidate)) {
		c.Dir = candidate
	} else if !installed && !inCPM {
		return nil
	}
	return []Copy{c}
}

var findResult = regexp.MustCompile(`^(INCLUDE_DIRS?$|LIBRAR(Y|IES))`)

// foundOutside reports whether a find module has found headers or a library
// outside some folders. A QUIET one leaves no other trace.
func (b cmakeBuild) foundOutside(name string, dirs ...string) bool {
	prefix := strings.ToUpper(name) + "_"
	for variable, value := range b.cache {
		if rest, ok := strings.CutPrefix(strings.ToUpper(variable), prefix); !ok || !findResult.MatchString(rest) {
			continue
		}
		for file := range strings.SplitSeq(value, ";") {
			if filepath.IsAbs(file) && !slices.ContainsFunc(dirs, func(dir string) bool { return isIn(file, dir) }) {
				return true
			}
		}
	}
	return false
}

func isIn(file, dir string) bool {
	relative, err := filepath.Rel(dir, file)
	return file != "" && dir != "" && err == nil && filepath.IsLocal(relative)
}

func exists(file string) bool {
	_, err := os.Stat(file)
	return err == nil
}
