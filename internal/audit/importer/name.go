package importer

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
)

// name gives each entry CMake's name as its key, and keeps Bazel's for its
// repository. It drops an entry whose names are taken.
func (im *importer) name(entries []*entry, all []pins.Pin) []*entry {
	taken := map[string]*pins.Pin{}
	for i, p := range all {
		if p.Manifest {
			taken["key "+strings.ToLower(p.Name)] = &all[i]
		}
	}
	entries = slices.DeleteFunc(entries, func(e *entry) bool {
		e.key = cmp.Or(e.cmake, e.bazel).Name
		if !isPlainName(e.key) {
			e.key = path.Base(e.source.Project)
		}
		if e.repo = strings.ToLower(e.key); e.bazel != nil {
			e.repo = e.bazel.Name
		} else if e.repo != "" && !unicode.IsLetter(rune(e.repo[0])) || strings.Contains(e.repo, "+") {
			e.repo = "lib" + strings.ReplaceAll(e.repo, "+", "p")
		}
		if !isPlainName(e.key) || !isPlainName(e.repo) {
			im.lose(&e.source, "left as it is, since its name cannot be evaluated, or cannot be a key")
			return true
		}
		names := []string{"key " + strings.ToLower(e.key), "repository " + strings.ToLower(e.repo)}
		if other := cmp.Or(taken[names[0]], taken[names[1]]); other != nil {
			im.lose(&e.source, "left as it is, since %s has the name with another source", other.Pos)
			return true
		}
		taken[names[0]], taken[names[1]] = &e.source, &e.source
		return false
	})
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(a.key, b.key) })
	return entries
}

func isPlainName(name string) bool {
	return name != "" && name[0] != '.' && name[0] != '-' && !strings.ContainsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("._+-", r)
	})
}
