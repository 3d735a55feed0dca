package importer

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// namesOf returns the names by which a flag may mean a dependency, in lower case.
func namesOf(d *audit.Dependency) []string {
	names := []string{d.Upstream, path.Base(d.Upstream)}
	for _, p := range d.Pins {
		names = append(names, strings.ToLower(nameOf(&p)), p.Module)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func hasName(d *audit.Dependency, name string) bool {
	return slices.Contains(namesOf(d), strings.ToLower(name))
}

// chosen returns the dependencies that the options ask for. It reports a name that none has.
func (im *importer) chosen(all []audit.Dependency) []audit.Dependency {
	var known []string
	for _, d := range all {
		known = append(known, namesOf(&d)...)
	}
	if slices.Contains(im.Only, "") {
		im.Diagnostics.Errorf(resolver.Position{}, "",
			"--only has an empty name; give one that `lockstep audit` lists, or leave the flag out to import all")
	}
	for _, name := range slices.Concat(im.Only, slices.Sorted(maps.Keys(im.Prefer))) {
		if name != "" && !slices.Contains(known, strings.ToLower(name)) {
			im.Diagnostics.Errorf(resolver.Position{}, "", "no pin has the name %q; `lockstep audit` lists them%s",
				name, message.DidYouMean(strings.ToLower(name), known))
		}
	}
	return slices.DeleteFunc(all, func(d audit.Dependency) bool {
		isNamed := slices.ContainsFunc(im.Only, func(name string) bool { return hasName(&d, name) })
		isWaived := slices.ContainsFunc(im.Settings.Audit.Waivers, func(w settings.Waiver) bool {
			return im.Apply && strings.EqualFold(upstream.Normalize(w.Upstream), d.Upstream)
		})
		isWanted := len(im.Only) == 0 && !isWaived && !im.isOwnProject(&d)
		return !isNamed && !isWanted
	})
}

// preference returns the build whose pin of a dependency the user wants, or "".
func (im *importer) preference(d *audit.Dependency) pins.System {
	for _, name := range slices.Sorted(maps.Keys(im.Prefer)) {
		if hasName(d, name) {
			return im.Prefer[name]
		}
	}
	return im.Prefer[""]
}

// isOwnProject reports whether a dependency is the project itself, as its examples or its users' macros pin it.
// The root project may well wrap a dependency of its own name, so a pin of that project does not count.
func (im *importer) isOwnProject(d *audit.Dependency) bool {
	names := im.bazel.ownNames()
	if c := im.cmake.first("CMakeLists.txt", "project"); c != nil && len(c.uses) > 0 && len(c.uses[0].Args) > 0 {
		names = append(names, c.uses[0].Args[0])
	}
	hasOwnName := slices.ContainsFunc(names, func(name string) bool {
		return hasName(d, name) || hasName(d, strings.ReplaceAll(name, "_", "-"))
	})
	isOfRoot := func(p pins.Pin) bool { return !p.Unreachable && !im.isInSubproject(p.Pos.File) }
	return hasOwnName && !slices.ContainsFunc(d.Pins, isOfRoot)
}

// isInSubproject reports whether a file is below a folder, other than the root, that has a CMake project of its own.
func (im *importer) isInSubproject(file string) bool {
	for dir := path.Dir(file); dir != "." && dir != "/"; dir = path.Dir(dir) {
		if im.cmake.first(dir+"/CMakeLists.txt", "project") != nil {
			return true
		}
	}
	return false
}

// isAside reports whether a pin is of another project in the tree, which builds a copy that it shares with none.
func (im *importer) isAside(p pins.Pin) bool {
	return p.Form == "ExternalProject_Add" && p.Unreachable && im.isInSubproject(p.Pos.File) &&
		im.cmake.files["CMakeLists.txt"] != nil
}
