package buildfile

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// allFilesText is formatted already, since every package may need one.
const allFilesText = `filegroup(
    name = %q,
    srcs = glob(
        ["**"],
        allow_empty = True,
        exclude = ["BUILD.bazel"],
    ),
    %s
)
`

// headerLibraryText is the file of a tree with only headers. It takes the name, the attributes and the visibility.
const headerLibraryText = `load("@rules_cc//cc:defs.bzl", "cc_library")

cc_library(
name = %q,
%s%s
)
`

// prebuiltHead starts the file of a tree with prebuilt libraries, which all share one rule for the headers.
const prebuiltHead = `load("@rules_cc//cc:defs.bzl", "cc_import", "cc_library")

cc_library(
name = "all.headers",
%s)
`

// AllFiles returns a BUILD file with one filegroup of a whole tree.
func AllFiles(name string) string { return fmt.Sprintf(allFilesText, name, public) }

// LayoutTargets returns the names of the public targets that FromLayout makes:
// the given one, and then one for each prebuilt library.
func LayoutTargets(name string, layout lockfile.Layout) []string {
	names := []string{name}
	for _, library := range layout.Libraries {
		if library.Name == name {
			library.Name = "lib" + name
		}
		names = append(names, library.Name)
	}
	return names
}

// FromLayout returns a BUILD file for a tree with headers, or with prebuilt libraries for a system.
func FromLayout(name, system string, layout lockfile.Layout) string {
	var headerAttrs string
	if layout.IncludeDir != "" {
		headerAttrs = fmt.Sprintf("hdrs = glob(%s),\nincludes = %s,\n",
			list(headerGlobs(layout)), list([]string{layout.IncludeDir}))
	}
	if len(layout.Libraries) == 0 {
		return format(fmt.Sprintf(headerLibraryText, name, headerAttrs, public))
	}

	var rules strings.Builder
	var deps, archives []string
	fmt.Fprintf(&rules, prebuiltHead, headerAttrs)
	names := LayoutTargets(name, layout)
	for i, library := range layout.Libraries {
		target := names[1+i]
		deps = append(deps, ":"+target)
		fmt.Fprintf(&rules, "\ncc_import(\nname = %s,\ndeps = [\":all.headers\"],\n%s\n", starlark.Quote(target), public)
		files := map[string]string{
			"static_library":    library.Static,
			"shared_library":    library.Shared,
			"interface_library": library.Interface,
		}
		for attr, file := range files { // format sorts the attributes
			if file != "" {
				fmt.Fprintf(&rules, "%s = %s,\n", attr, starlark.Quote(file))
			}
		}
		rules.WriteString(")\n")
		if library.Static != "" {
			archives = append(archives, library.Static)
		}
	}
	fmt.Fprintf(&rules, "\ncc_library(\nname = %q,\ndeps = %s,\n%s\n", name, list(deps), public)
	// Which archive needs which is not known, and GNU linkers search each only once.
	if len(archives) > 1 && !slices.Contains([]string{"ios", "macos", "windows"}, system) {
		group := []string{"-Wl,--start-group"}
		for _, archive := range archives {
			group = append(group, "$(location "+archive+")")
		}
		group = append(group, "-Wl,--end-group")
		fmt.Fprintf(&rules, "additional_linker_inputs = %s,\nlinkopts = %s,\n", list(archives), list(group))
	}
	return format(rules.String() + ")\n")
}

// headerGlobs returns the patterns of a layout's headers. A folder named "include" is taken whole.
func headerGlobs(layout lockfile.Layout) []string {
	if path.Base(layout.IncludeDir) == "include" {
		return []string{layout.IncludeDir + "/**"}
	}
	var globs []string
	for _, name := range layout.Headers {
		if strings.HasSuffix(name, "/") {
			globs = append(globs, path.Join(layout.IncludeDir, name, "**"))
		} else {
			globs = append(globs, path.Join(layout.IncludeDir, "*"+path.Ext(name)))
		}
	}
	slices.Sort(globs)
	return slices.Compact(globs)
}
