package srctree

import (
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// LayoutOf returns the facts from which a tree gets Bazel targets when the user gives it no BUILD file.
// The tree's CMakeLists.txt, if it has one, is in subdir. Headers are recorded only if the tree
// has no BUILD file of its own, and is prebuilt or has nothing to compile.
func LayoutOf(tree fs.FS, listing Listing, subdir string, prebuilt bool) lockfile.Layout {
	buildFile := workspace.Open(tree).BuildFile(".")
	layout := lockfile.Layout{SourceSubdir: subdir, HasBuildFile: buildFile != ""}
	layout.Module, layout.ModuleVersion = DeclaredModule(tree)
	if layout.HasBuildFile {
		needs := starlarkNeeds(tree, func(string) bool { return true }) // A target may depend on any.
		layout.Uses = needs.Uses
		layout.CCRules = needs.CCRules
		return layout
	}
	names := slices.Sorted(maps.Keys(listing))
	if prebuilt {
		layout.Libraries = libraries(names)
	} else if slices.ContainsFunc(names, needsBuilding) {
		return layout
	}
	headers := Headers(listing, subdir)
	if !prebuilt && headers.IncludeDir != "" && !CanGlob(tree, listing, headers.IncludeDir) {
		return layout // "lockstep targets" lists such headers one by one
	}
	layout.IncludeDir = headers.IncludeDir
	layout.Headers = headers.Headers
	return layout
}

// DeclaredModule returns what a tree's MODULE.bazel says of its module. Either value may be "".
func DeclaredModule(tree fs.FS) (name, version string) {
	if file := starlark.Load(tree, "MODULE.bazel", new(resolver.Diagnostics)); file != nil {
		for _, module := range file.Rules("module") {
			name = module.ExplicitName()
			version = module.AttrString("version")
		}
	}
	return name, version
}

// CCRulesOfModule says how a module's own packages get the C++ rules.
// A folder that Bazel ignores, or that is a repository of its own, is not one of those.
func CCRulesOfModule(tree fs.FS) lockfile.CCRules {
	module := workspace.Open(tree)
	return starlarkNeeds(tree, func(name string) bool { return module.PackageOf(name) != "" }).CCRules
}

// starlarkNeeds reads those of a tree's BUILD and .bzl files that count.
func starlarkNeeds(tree fs.FS, counts func(name string) bool) buildfile.Needs {
	var needs buildfile.Needs
	// The listing has already reported any folder that cannot be read.
	_ = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch base := path.Base(name); {
		case err != nil:
			return err
		case base == ".git" && entry.IsDir():
			return fs.SkipDir
		case slices.Contains(workspace.BuildFileNames, base) || path.Ext(base) == ".bzl":
			if counts(name) {
				needs.Add(tree, name)
			}
		}
		return nil
	})
	return needs
}

// Headers returns a layout that has only IncludeDir and Headers. Both are empty if no usual folder has headers.
func Headers(listing Listing, subdir string) lockfile.Layout {
	names := slices.Sorted(maps.Keys(listing))
	for _, dir := range []string{path.Join(subdir, "include"), "include", path.Clean(subdir), "."} {
		if headers := headersIn(names, dir); headers != nil {
			return lockfile.Layout{IncludeDir: dir, Headers: headers}
		}
	}
	return lockfile.Layout{}
}

// auxiliaryName matches the folders and files that are not part of a library itself.
var auxiliaryName = regexp.MustCompile(`(?i)^(\..*` +
	`|(.*[_-])?(unit)?(test|example|sample|demo|bench(mark)?|fuzz)(s|ing|ers?)?([_.-].*)?` +
	`|docs?|documentation|tools?|scripts?|cmake|ci)$`)

// needsBuilding reports whether a file is a source of the library, or the template of a header.
func needsBuilding(name string) bool {
	suffix := path.Ext(name)
	isTemplate := suffix == ".in" || suffix == ".cmake" || suffix == ".cmakein"
	if isTemplate && IsHeader(strings.TrimSuffix(name, suffix)) {
		return !strings.Contains(name, "test")
	}
	return IsSource(name) && !slices.ContainsFunc(strings.Split(name, "/"), auxiliaryName.MatchString)
}

// headersIn returns the headers in a folder, and its subfolders that hold any, each with a final slash.
// A folder that is not named include counts only if a header lies directly in it. The names must be sorted.
func headersIn(names []string, dir string) []string {
	var found []string
	isInclude := path.Base(dir) == "include"
	hasDirectHeader := false
	for _, name := range names {
		rest, ok := strings.CutPrefix(name, strings.TrimPrefix(dir+"/", "./"))
		// In an include folder, a file with no suffix is a header too, as Eigen/Core is.
		isBareHeader := isInclude && path.Ext(rest) == ""
		isHeader := isBareHeader || IsHeader(rest)
		if !ok || !isHeader {
			continue
		}
		if first, _, nested := strings.Cut(rest, "/"); !nested {
			found = append(found, first)
			hasDirectHeader = true
		} else if isInclude || !auxiliaryName.MatchString(first) {
			found = append(found, first+"/")
		}
	}
	if !isInclude && !hasDirectHeader {
		return nil
	}
	return slices.Compact(found)
}
