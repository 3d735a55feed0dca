package importer

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
)

// plainName matches what can be a key or the name of a repository.
var plainName = regexp.MustCompile(`^[A-Za-z0-9_+][A-Za-z0-9_+.-]*$`)

// assignNames names the entries, and returns them in the order of their keys.
// It drops an entry whose names are unusable, or are taken by an earlier entry or a manifest's pin.
func (im *importer) assignNames(entries []*entry, all []pins.Pin) []*entry {
	// Both maps have their names in lower case.
	keys := map[string]*pins.Pin{}
	repos := map[string]*pins.Pin{}
	for i, p := range all {
		if p.Manifest {
			keys[strings.ToLower(p.Name)] = &all[i]
		}
	}
	var named []*entry
	for _, e := range entries {
		e.setNames()
		key := strings.ToLower(e.key)
		repo := strings.ToLower(e.repo)
		switch other := cmp.Or(keys[key], repos[repo]); {
		case !plainName.MatchString(e.key) || !plainName.MatchString(e.repo):
			im.leave(&e.source, "its name cannot be evaluated, or cannot be a key")
		case other != nil:
			im.leave(&e.source, other.Pos.String()+" has the name with another source")
		default:
			keys[key] = &e.source
			repos[repo] = &e.source
			named = append(named, e)
		}
	}
	slices.SortFunc(named, func(a, b *entry) int { return cmp.Compare(a.key, b.key) })
	return named
}

// setNames takes CMake's name as the key, and keeps Bazel's for the repository.
func (e *entry) setNames() {
	e.key = cmp.Or(e.cmake, e.bazel).Name
	if !plainName.MatchString(e.key) {
		e.key = path.Base(e.source.Project)
	}
	e.repo = strings.ToLower(e.key)
	// A repository's name starts with a letter and has no "+". path.Base never returns "".
	isValidRepo := unicode.IsLetter(rune(e.repo[0])) && !strings.Contains(e.repo, "+")
	if e.bazel != nil {
		e.repo = e.bazel.Name
	} else if !isValidRepo {
		e.repo = "lib" + strings.ReplaceAll(e.repo, "+", "p")
	}
}
