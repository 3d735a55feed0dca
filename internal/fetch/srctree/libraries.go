package srctree

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
)

// libraryFile matches the base name of a library's file. Its groups are the library's name and the suffix.
var libraryFile = regexp.MustCompile(
	`^(?:lib)?([\w.+-]+?)(\.dll\.a|\.a|\.lib|\.dll|(?:\.\d+)*\.dylib|\.so(?:\.\d+)*)$`)

// libraries returns the libraries of a prebuilt tree, each in the form that is simplest to link.
// The tree's paths must be sorted.
func libraries(names []string) []lockfile.Library {
	// For each library, this has one path of each kind. A kind is a suffix, or "shared" for any .so or .dylib.
	files := map[string]map[string]string{}
	for _, name := range names {
		match := libraryFile.FindStringSubmatch(path.Base(name))
		// Deeper folders hold plug-ins.
		if match == nil || !slices.Contains([]string{".", "bin", "lib", "lib64"}, path.Dir(name)) {
			continue
		}
		library := match[1]
		kind := match[2]
		if strings.Contains(kind, ".so") || strings.HasSuffix(kind, ".dylib") {
			kind = "shared"
		}
		if files[library] == nil {
			files[library] = map[string]string{}
		}
		// A program looks for a shared library under its major version, such as libz.so.1, if it has one.
		if files[library][kind] == "" || strings.Count(path.Base(name), ".") == 2 {
			files[library][kind] = name
		}
	}
	var found []lockfile.Library
	for _, name := range slices.Sorted(maps.Keys(files)) {
		byKind := files[name]
		importLibrary := max(byKind[".lib"], byKind[".dll.a"]) // either one will do
		switch {
		case byKind[".a"] != "":
			found = append(found, lockfile.Library{Name: name, Static: byKind[".a"]})
		case byKind[".dll"] != "" && importLibrary != "":
			found = append(found, lockfile.Library{Name: name, Shared: byKind[".dll"], Interface: importLibrary})
		case byKind[".lib"] != "":
			found = append(found, lockfile.Library{Name: name, Static: byKind[".lib"]})
		case byKind["shared"] != "":
			found = append(found, lockfile.Library{Name: name, Shared: byKind["shared"]})
		}
	}
	return found
}
