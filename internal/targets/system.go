package targets

import (
	"bytes"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// This file deals with what a package takes from the machine, by which another machine's build could differ.

// checkSystemUse records a fault for each of a library's system headers or libraries that is neither the toolchain's
// own nor allowed. Those that a search asks for are hidden, but nothing can hide a bare #include or -l.
func (t *translator) checkSystemUse(library *probe.Library, kind probe.SystemPart, names []string) {
	unknown := slices.DeleteFunc(unique(names), func(name string) bool {
		_, known := t.forbidden[probe.Hidden{Kind: kind, Name: name}]
		return known
	})
	forbidden, err := t.request.Forbidden(t.ctx, kind, unknown)
	if err != nil {
		t.failf(library.Name, "%v", err)
		return
	}
	for _, name := range unique(names) {
		part := probe.Hidden{Kind: kind, Name: name}
		t.forbidden[part] = t.forbidden[part] || slices.Contains(forbidden, part)
		if t.forbidden[part] {
			t.failf(library.Name, "it uses the system's %s %s, which another machine may lack. %s",
				kind, name, part.Remedy(t.pkg.Name))
		}
	}
}

// systemHeaders returns the names by which some #include lines have got a header in the compilers' own folders.
func (t *translator) systemHeaders(lines []inclusion, wasRead map[string]bool) []string {
	var dirs, names []string
	for _, compiler := range t.survey.Compilers {
		dirs = append(dirs, compiler.Implicit.IncludeDirectories...)
	}
	for _, line := range lines {
		hasIt := func(dir string) bool { return wasRead[filepath.Join(dir, line.name)] }
		if line.file == "" && wasRead[line.from] && slices.ContainsFunc(dirs, hasIt) {
			names = append(names, line.name)
		}
	}
	return names
}

// reportHidden says what a package has searched for, and has done without.
func (t *translator) reportHidden() {
	hidden, _ := t.request.Hidden()
	var names []string
	for _, h := range hidden {
		// One that is withheld gets a warning of its own.
		if other := t.Plan.PackageLike(h.Setting()); other == nil || !slices.Contains(t.request.Withheld, other.Repo) {
			names = append(names, h.Setting())
		}
	}
	if len(names) > 0 {
		t.Fetcher.Display.Printf("%s: these optional libraries are hidden from it: %s", t.pkg.Name, strings.Join(names, ", "))
		t.Fetcher.Display.Printf(`%s: to use one, add it to the manifest, or allow the system's with `+
			`"# gazelle:lockstep_package %[1]s system_library=%s"`, t.pkg.Name, names[0])
	}
}

// lacked returns the sorted names that a package has searched for in either build, and that the manifest lacks.
func (p *pair) lacked() []string {
	var names []string
	for _, t := range p.both() {
		_, hidden := t.request.Hidden()
		for _, h := range hidden {
			if t.Plan.PackageLike(h.Setting()) == nil {
				names = append(names, h.Setting())
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// settingWarnings returns one for each setting of the user's build that has gone into the rules, and that may differ.
func (t *translator) settingWarnings() []string {
	var warnings []string
	// An archive has no repository in either build.
	if asked := t.request.GitTagCommand(); asked != "" && t.pkg.SourceTree().Git != nil {
		warnings = append(warnings, "its CMake build runs `"+asked+"`, which sees no tags here and may see some in "+
			"your CMake build, so the two may get different versions; pin an archive, or set the version with option=")
	}
	isPrefix := func(option string) bool { return strings.HasPrefix(option, "CMAKE_INSTALL_PREFIX ") }
	if holder := t.installPrefixHolder(); holder != "" && !slices.ContainsFunc(t.pkg.Options, isPrefix) {
		warnings = append(warnings, fmt.Sprintf("%s holds %s, so a CMake build with another install prefix may differ; "+
			`option="CMAKE_INSTALL_PREFIX %[2]s" gives the package that one in both`, holder, probe.InstallPrefix))
	}
	return warnings
}

// installPrefixHolder returns the first define or saved file that has the install prefix in a string, or "".
func (t *translator) installPrefixHolder() string {
	for _, rule := range t.rules {
		for _, define := range slices.Concat(rule.Lists["defines"], rule.Lists["local_defines"]) {
			if name, value, _ := strings.Cut(define, "="); strings.Contains(value, probe.InstallPrefix) {
				return "the define " + strings.Trim(name, `'"`)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.tree.saved)) {
		if file := t.tree.saved[name]; bytes.Contains(file.content, []byte(`"`+probe.InstallPrefix)) {
			return t.tree.shortenPaths(file.origin)
		}
	}
	return ""
}
