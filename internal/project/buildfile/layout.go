package buildfile

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// allFiles is formatted already, since every package may need one.
const allFiles = `filegroup(
    name = %q,
    srcs = glob(
        ["**"],
        allow_empty = True,
        exclude = ["BUILD.bazel"],
    ),
    %s
)
`

// AllFiles returns a BUILD file with one filegroup of a whole tree.
func AllFiles(name string) string { return fmt.Sprintf(allFiles, name, public) }

// FromLayout returns a BUILD file for a tree with headers or prebuilt libraries
// on a system, and the names of its public targets. The first is the given one.
func FromLayout(name, system string, l lockfile.Layout) (text string, names []string) {
	load, headers := `load("@rules_cc//cc:defs.bzl", "cc_library")`+"\n", ""
	if l.IncludeDir != "" {
		headers = fmt.Sprintf("hdrs = glob(%s),\nincludes = %s,\n", list(headerGlobs(l)), list([]string{l.IncludeDir}))
	}
	if len(l.Libraries) == 0 {
		return format(fmt.Sprintf("%s\ncc_library(\nname = %q,\n%s%s\n)\n", load, name, headers, public)), []string{name}
	}

	var rules strings.Builder
	var deps, archives []string
	names = []string{name}
	fmt.Fprintf(&rules, "%s\ncc_library(\nname = \"all.headers\",\n%s)\n", strings.Replace(load, `"cc_library"`, `"cc_import", "cc_library"`, 1), headers)
	for _, library := range l.Libraries {
		target := library.Name
		if target == name {
			target = "lib" + target
		}
		names, deps = append(names, target), append(deps, ":"+target)
		fmt.Fprintf(&rules, "\ncc_import(\nname = %s,\ndeps = [\":all.headers\"],\n%s\n", starlark.Quote(target), public)
		for attr, file := range map[string]string{"static_library": library.Static, "shared_library": library.Shared, "interface_library": library.Interface} {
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
		fmt.Fprintf(&rules, "additional_linker_inputs = %s,\nlinkopts = %s,\n", list(archives), list(append(group, "-Wl,--end-group")))
	}
	return format(rules.String() + ")\n"), names
}

func headerGlobs(l lockfile.Layout) []string {
	if path.Base(l.IncludeDir) == "include" {
		return []string{l.IncludeDir + "/**"}
	}
	var globs []string
	for _, name := range l.Headers {
		if strings.HasSuffix(name, "/") {
			globs = append(globs, path.Join(l.IncludeDir, name, "**"))
		} else {
			globs = append(globs, path.Join(l.IncludeDir, "*"+path.Ext(name)))
		}
	}
	slices.Sort(globs)
	return slices.Compact(globs)
}

func format(text string) string {
	file, err := build.ParseBuild("BUILD.bazel", []byte(text))
	if err != nil {
		panic(err) // every value in the text is quoted
	}
	return string(build.Format(file))
}
