package compare

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// addRoots adds the folders in which the build makes files, and those of its toolchain. The atlas must have the trees.
func (b *CMakeBuild) addRoots(a *atlas) {
	top := b.model.Folders[0]
	if a.byName(top.Source).origin == fromSystem {
		a.addRoot(top.Source, fromProject, nil)
	}
	for _, folder := range b.model.Folders {
		if pkg := a.byName(folder.Source).pkg; folder.Build != folder.Source {
			a.addRoot(folder.Build, fromBuild, pkg)
		}
	}
	for _, compiler := range b.model.Compilers {
		for _, dir := range compiler.Implicit.IncludeDirectories {
			if a.byName(dir).pkg == nil {
				a.addRoot(dir, fromSystem, nil)
			}
		}
	}
}

// libraries returns those of the packages, and all the project's own targets that compile, by name.
func (b *CMakeBuild) libraries(a *atlas) map[string]*library {
	libraries := map[string]*library{}
	for name, target := range b.model.Targets {
		pkg := a.locate(target.Paths.Source).pkg
		isOwnProgram := pkg == nil && target.Type == "EXECUTABLE"
		if strings.HasSuffix(target.Type, "_LIBRARY") || isOwnProgram {
			isShared := target.Type == "SHARED_LIBRARY" || target.Type == "MODULE_LIBRARY"
			libraries[name] = &library{side: cmakeSide, name: name, pkg: pkg, isShared: isShared}
		}
	}
	for name, lib := range libraries {
		for _, dep := range b.dependencies(name) {
			lib.addDependency(libraries[dep])
		}
		if lib.pkg == nil {
			b.markLinked(name, libraries)
		}
	}
	for name, lib := range libraries {
		isStatic := func(user *library) bool { return b.model.Targets[user.name].Type == "STATIC_LIBRARY" }
		isShared := func(user *library) bool { return user.isShared }
		if b.model.Targets[name].Type == "OBJECT_LIBRARY" && !lib.isPartOf(isStatic) {
			lib.isShared = lib.isPartOf(isShared)
		}
	}
	return libraries
}

// dependencies returns the names of the targets that must be built before one.
func (b *CMakeBuild) dependencies(name string) []string {
	var names []string
	for _, dependency := range b.model.Targets[name].Dependencies {
		dep, _, _ := strings.Cut(dependency.ID, "::")
		names = append(names, dep)
	}
	return names
}

// markLinked marks a library, and those that it depends on in any way.
// CMake's list for a target leaves out the objects of its libraries, and what its shared libraries link privately.
func (b *CMakeBuild) markLinked(name string, libraries map[string]*library) {
	if lib := libraries[name]; lib != nil && !lib.isLinked {
		lib.isLinked = true
		for _, dep := range b.dependencies(name) {
			b.markLinked(dep, libraries)
		}
	}
}

// units returns the libraries and the compilations of the packages and the project.
func (b *CMakeBuild) units(a *atlas) ([]*library, []*unit) {
	libraries := b.libraries(a)
	unmade := b.unmadeHeaders()
	var units []*unit
	for _, name := range slices.Sorted(maps.Keys(libraries)) {
		target := b.model.Targets[name]
		for _, group := range target.CompileGroups {
			for _, index := range group.SourceIndexes {
				u := &unit{library: libraries[name], file: target.Sources[index].Path, dir: b.workingDir(target), unmade: unmade}
				u.source = a.locate(u.file)
				b.setCommand(u, group)
				if !isPrecompiledHeader(u.file) {
					units = append(units, u)
				}
			}
		}
	}
	return slices.Collect(maps.Values(libraries)), units
}

// workingDir returns the folder in which a target's commands run.
func (b *CMakeBuild) workingDir(target *probe.Target) string {
	if strings.Contains(b.cache["CMAKE_GENERATOR"], "Ninja") {
		return b.dir
	}
	return target.Paths.Build
}

// unmadeHeaders returns those of the headers that are made at build time which do not exist.
func (b *CMakeBuild) unmadeHeaders() []string {
	var files []string
	for _, target := range b.model.Targets {
		for _, source := range target.Sources {
			file := strings.TrimSuffix(source.Path, ".rule") // CMake lists the command that makes a file under this name
			if source.IsGenerated && srctree.IsHeader(file) && isMissing(file) {
				files = append(files, file)
			}
		}
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// checkUnmade fails if a unit would read a header that is not made yet, given the outcome of preprocessing it.
// The preprocessor may have found another of that name, such as an installed one.
func (u *unit) checkUnmade(out *output, failure error) error {
	for _, file := range u.unmade {
		name := filepath.Base(file)
		isWanted := failure != nil && strings.Contains(failure.Error(), name)
		if out != nil {
			isWanted = slices.ContainsFunc(out.inclusions, func(in *inclusion) bool { return in.base() == name })
		}
		isOnPath := slices.ContainsFunc(u.flags, func(f probe.Flag) bool {
			return f.AddsIncludeFolder() && workspace.IsBelow(f.Value, file)
		})
		if isWanted && isOnPath {
			return notMadeYet(u, file)
		}
	}
	return failure
}

func notMadeYet(u *unit, file string) error {
	return fmt.Errorf("%s has not made %s yet; build its target %s first", u.side, filepath.Base(file), u.name)
}

// projectSources returns the sources of the project's own targets that are below its root, as paths from there.
func (b *CMakeBuild) projectSources(root string, a *atlas) []string {
	sources := map[string]bool{}
	for _, target := range b.model.Targets {
		for _, source := range target.Sources {
			found := a.locate(source.Path)
			if found.origin == fromProject && srctree.IsSource(found.path) && !isMissing(filepath.Join(root, found.path)) {
				sources[found.path] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(sources))
}

var cmakeLanguages = map[string]string{
	"C": languageC, "CXX": languageCXX, "OBJC": languageObjC, "OBJCXX": languageObjCXX,
}

// setCommand gives a unit the command that CMake's generators make of a compile group.
func (b *CMakeBuild) setCommand(u *unit, group probe.CompileGroup) {
	compiler := b.model.Compilers[group.Language]
	// CC="ccache gcc" leaves its second word in this variable.
	words := append([]string{compiler.Path}, strings.Fields(b.cache["CMAKE_"+group.Language+"_COMPILER_ARG1"])...)
	if compiler.Target != "" && strings.Contains(compiler.ID, "Clang") {
		words = append(words, "--target="+compiler.Target)
	}
	if group.Sysroot.Path != "" {
		words = append(words, "--sysroot="+group.Sysroot.Path)
	}
	for _, define := range group.Defines {
		words = append(words, "-D", define.Define)
	}
	for _, include := range group.Includes {
		if include.IsSystem {
			words = append(words, "-isystem", include.Path)
		} else {
			words = append(words, "-I", include.Path)
		}
	}
	for _, framework := range group.Frameworks {
		words = append(words, "-F"+filepath.Dir(framework.Path))
	}

	u.language = cmp.Or(cmakeLanguages[group.Language], group.Language)
	// The compiler goes by the suffix, unless CMake has given it -x.
	bySuffix := languagesBySuffix[filepath.Ext(u.file)]
	if slices.Contains([]string{"C", "ASM"}, group.Language) && bySuffix != "" {
		u.language = bySuffix
	}
	u.setFlags(u.setCompiler(append(words, probe.Words(group.CompileCommandFragments)...)))
	// CMake writes no flag for a chosen standard that is the compiler's default.
	u.choosesStandard = group.LanguageStandard.Standard != "" || slices.ContainsFunc(u.flags, probe.Flag.SetsStandard)
}

// precompiledHeader matches the names of the files that CMake writes for target_precompile_headers.
var precompiledHeader = regexp.MustCompile(`/CMakeFiles/.*/cmake_pch[\w.]*$`)

func isPrecompiledHeader(file string) bool {
	return precompiledHeader.MatchString(filepath.ToSlash(file))
}

// isMissing reports whether a file does not exist, as one that the build has yet to make.
func isMissing(file string) bool {
	_, err := os.Stat(file)
	return err != nil
}
