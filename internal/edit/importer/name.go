package importer

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// plainName matches what can be a key or the name of a repository.
var plainName = regexp.MustCompile(`^[A-Za-z0-9_+][A-Za-z0-9_+.-]*$`)

// assignNames returns the entries in the order of their keys.
// It leaves an entry whose names are unusable, or are taken by an earlier entry or a manifest's pin.
func (im *importer) assignNames(entries []*entry) []*entry {
	// Both maps have their names in lower case.
	keys := map[string]*pins.Pin{}
	repos := map[string]*pins.Pin{}
	for i, p := range im.pins {
		if p.Manifest {
			keys[strings.ToLower(p.Name)] = &im.pins[i]
		}
	}
	for _, e := range entries {
		key := strings.ToLower(e.key)
		repo := strings.ToLower(e.repo)
		switch other := cmp.Or(keys[key], repos[repo]); {
		case e.source.Manifest:
		case !plainName.MatchString(e.key) || !plainName.MatchString(e.repo):
			im.leave(e, about(&e.source, "its name cannot be evaluated, or cannot be a key; give it a plain one"))
		case other != nil:
			im.leave(e, about(&e.source, other.Pos.String()+" has the name with another source; rename one of them"))
		default:
			keys[key] = &e.source
			repos[repo] = &e.source
		}
	}
	entries = remaining(entries)
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(a.key, b.key) })
	return entries
}

// setNames takes CMake's name as the key, and keeps Bazel's for the repository.
func (im *importer) setNames(e *entry) {
	e.key = im.keyOf(e)
	e.repo = strings.ToLower(e.key)
	// A repository's name starts with a letter and has no "+". A key is never "".
	if !unicode.IsLetter(rune(e.repo[0])) || strings.Contains(e.repo, "+") {
		e.repo = "lib" + strings.ReplaceAll(e.repo, "+", "p")
	}
	if e.source.Manifest {
		e.repo = cmp.Or(im.Settings.Packages[e.key].Name, e.repo)
		if im.Settings.Packages[e.key].Name != "" || output.OpenFolder(im.Disk, im.Settings.Out).InUse() {
			return // Labels may have that name already.
		}
	}
	// A module of a registry has its name from its bazel_dep.
	if i := slices.IndexFunc(e.pinsOf(pins.Bazel), func(p pins.Pin) bool { return p.Source != pins.Registry }); i >= 0 {
		e.repo = e.pinsOf(pins.Bazel)[i].Name
	}
}

// keyOf returns an entry's key. deps.cmake answers the requests for every key, so that
// of a package which only Bazel has gets a suffix if CMake may ask for the name.
func (im *importer) keyOf(e *entry) string {
	if e.source.Manifest {
		return e.source.Name
	}
	key := e.place().Name
	if !plainName.MatchString(key) {
		key = path.Base(e.source.Project)
	}
	if e.cmake == nil && len(im.cmake.files) > 0 {
		// The packages that CMake fetches may search for any well-known library.
		isWellKnown := len(upstream.NewRegistry(nil).Projects(strings.ToLower(key))) > 0
		addsPackages := slices.ContainsFunc(im.pins, func(p pins.Pin) bool {
			return p.System == pins.CMake && p.Form != "ExternalProject_Add"
		})
		mayBeSought := isWellKnown && addsPackages
		isAskedFor := slices.ContainsFunc(im.pins, func(p pins.Pin) bool {
			return p.System == pins.CMake && !p.Manifest && strings.EqualFold(p.Name, key)
		})
		if mayBeSought || isAskedFor || len(im.cmake.naming("find_package", key)) > 0 {
			return key + "_for_bazel"
		}
	}
	return key
}
