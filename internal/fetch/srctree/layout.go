package srctree

import (
	"bytes"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// This file finds the facts from which a tree gets Bazel targets with no BUILD
// file of the user's.

// LayoutOf returns the layout of a tree whose CMakeLists.txt, if it has one, is in subdir.
func LayoutOf(tree fs.FS, listing Listing, subdir string, prebuilt bool) lockfile.Layout {
	buildFile := workspace.Open(tree).BuildFile(".")
	l := lockfile.Layout{SourceSubdir: subdir, HasBuildFile: buildFile != ""}
	if file := starlark.Load(tree, "MODULE.bazel", new(resolver.Diagnostics)); file != nil {
		for _, module := range file.Rules("module") {
			l.Module, l.ModuleVersion = module.ExplicitName(), module.AttrString("version")
		}
	}
	if l.HasBuildFile {
		text, _ := fs.ReadFile(tree, buildFile) // Bazel reports one that cannot be read
		for _, module := range []string{"platforms", "rules_cc"} {
			if bytes.Contains(text, []byte(`"@`+module+"//")) {
				l.Uses = append(l.Uses, module)
			}
		}
		return l
	}
	names := slices.Sorted(maps.Keys(listing))
	if prebuilt {
		l.Libraries = libraries(names)
	} else if slices.ContainsFunc(names, needsBuilding) {
		return l
	}
	headers := Headers(listing, subdir)
	l.IncludeDir, l.Headers = headers.IncludeDir, headers.Headers
	return l
}

// Headers returns a layout with just the folder of a tree's headers, if it has one, and what is in it.
func Headers(listing Listing, subdir string) lockfile.Layout {
	names := slices.Sorted(maps.Keys(listing))
	for _, dir := range []string{path.Join(subdir, "include"), "include", path.Clean(subdir), "."} {
		if headers := headersIn(names, dir); headers != nil {
			return lockfile.Layout{IncludeDir: dir, Headers: headers}
		}
	}
	return lockfile.Layout{}
}

// aside matches the folders and files that are not part of a library itself.
var aside = regexp.MustCompile(`(?i)^(\..*|(.*[_-])?(unit)?(test|example|sample|demo|bench(mark)?|fuzz)(s|ing|ers?)?([_.-].*)?|docs?|documentation|tools?|scripts?|cmake|ci)$`)

// needsBuilding reports whether a file is a source of the library, or the template of a header.
func needsBuilding(name string) bool {
	suffix := path.Ext(name)
	if (suffix == ".in" || suffix == ".cmake" || suffix == ".cmakein") && IsHeader(strings.TrimSuffix(name, suffix)) {
		return !strings.Contains(name, "test")
	}
	return IsSource(name) && !slices.ContainsFunc(strings.Split(name, "/"), aside.MatchString)
}

// headersIn returns the headers in a folder, and its folders that hold any, with a final slash.
// Unless the folder is named include, a header must lie in it directly.
func headersIn(names []string, dir string) []string {
	var found []string
	isInclude := path.Base(dir) == "include"
	direct := false
	for _, name := range names {
		rest, ok := strings.CutPrefix(name, strings.TrimPrefix(dir+"/", "./"))
		if !ok || !IsHeader(rest) && (!isInclude || path.Ext(rest) != "") {
			continue
		}
		if first, _, nested := strings.Cut(rest, "/"); !nested {
			found, direct = append(found, first), true
		} else if isInclude || !aside.MatchString(first) {
			found = append(found, first+"/")
		}
	}
	if !isInclude && !direct {
		return nil
	}
	return slices.Compact(found)
}

var libraryFile = regexp.MustCompile(`^(?:lib)?([\w.+-]+?)(\.dll\.a|\.a|\.lib|\.dll|(?:\.\d+)*\.dylib|\.so(?:\.\d+)*)$`)

// libraries returns the libraries of a prebuilt tree, each in the form that is simplest to link.
func libraries(names []string) []lockfile.Library {
	files := map[string]map[string]string{}
	for _, name := range names {
		match := libraryFile.FindStringSubmatch(path.Base(name))
		// Deeper folders hold plug-ins.
		if match == nil || !slices.Contains([]string{".", "bin", "lib", "lib64"}, path.Dir(name)) {
			continue
		}
		kind := match[2]
		if strings.Contains(kind, ".so") || strings.HasSuffix(kind, ".dylib") {
			kind = "shared"
		}
		if files[match[1]] == nil {
			files[match[1]] = map[string]string{}
		}
		// A program looks for a shared library under its major version, if it has one.
		if old := files[match[1]][kind]; old == "" || strings.Count(path.Base(name), ".") == 2 {
			files[match[1]][kind] = name
		}
	}
	var found []lockfile.Library
	for _, name := range slices.Sorted(maps.Keys(files)) {
		switch f := files[name]; {
		case f[".a"] != "":
			found = append(found, lockfile.Library{Name: name, Static: f[".a"]})
		case f[".dll"] != "" && f[".lib"]+f[".dll.a"] != "":
			found = append(found, lockfile.Library{Name: name, Shared: f[".dll"], Interface: max(f[".lib"], f[".dll.a"])})
		case f[".lib"] != "":
			found = append(found, lockfile.Library{Name: name, Static: f[".lib"]})
		case f["shared"] != "":
			found = append(found, lockfile.Library{Name: name, Shared: f["shared"]})
		}
	}
	return found
}
