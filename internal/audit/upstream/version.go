package upstream

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

func compareNames(project string, a, b Revision) (Relation, string) {
	x, y := parseVersion(project, a.Name), parseVersion(project, b.Name)
	undecided := fmt.Sprintf("%s and %s may name one commit; use --online", a.Name, b.Name)
	switch {
	case x.mayBe(project, y) || y.mayBe(project, x):
		if x.isPrerelease() != y.isPrerelease() || x.isPrerelease() && !slices.Equal(x.suffix, y.suffix) {
			break
		}
		if b.Kind == Release && x.equal(y) {
			return Same, ""
		}
		if slices.Equal(x.numbers, y.numbers) && x.isLettered(y) {
			break
		}
		return Undecided, undecided
	case len(x.numbers) == 0 || len(y.numbers) == 0 || x.isDate() != y.isDate() || !slices.Equal(x.prefix, y.prefix):
		return Undecided, undecided
	}
	return Different, "the versions differ"
}

// A version is a tag's words: those before its numbers, less the customary ones, and those after.
type version struct{ prefix, numbers, suffix []string }

func parseVersion(project, name string) version {
	name = strings.ToLower(name)
	// The project's name may have digits, as in pcre2-10.42.
	if rest, ok := strings.CutPrefix(name, path.Base(project)); ok && rest != "" && !isDigit(rest[0]) && rest[0] != '.' {
		name = rest
	}
	var v version
	for _, word := range words(name) {
		switch {
		case isDigit(word[0]) && v.suffix == nil:
			v.numbers = append(v.numbers, strings.TrimLeft(word, "0"))
		case v.numbers != nil:
			v.suffix = append(v.suffix, word)
		case !slices.Contains([]string{"v", "r", "n", "ver", "version", "rel", "release"}, word) && !strings.Contains(strings.ReplaceAll(path.Base(project), "-", ""), word):
			v.prefix = append(v.prefix, word)
		}
	}
	v.suffix = slices.DeleteFunc(v.suffix, func(word string) bool {
		return slices.Contains([]string{"src", "source", "sources", "release", "stable", "final"}, word)
	})
	return v
}

func (v version) equal(w version) bool {
	return len(v.numbers) > 0 && slices.Equal(v.prefix, w.prefix) && slices.Equal(v.numbers, w.numbers) && slices.Equal(v.suffix, w.suffix)
}

// mayBe reports whether v's numbers may be another spelling of w's: 1.2.0 for
// 1.2, 2024.01.02 for 20240102, or protobuf's 3.21.12 for 21.12.
func (v version) mayBe(project string, w version) bool {
	trim := func(numbers []string) string { return strings.TrimRight(strings.Join(numbers, "."), ".") }
	squeeze := func(numbers []string) string { return strings.ReplaceAll(strings.Join(numbers, ""), "0", "") }
	return trim(v.numbers) == trim(w.numbers) ||
		len(v.numbers) > len(w.numbers) && len(w.numbers) > 0 && len(w.numbers[0]) > len(v.numbers[0])+1 && squeeze(v.numbers) == squeeze(w.numbers) ||
		path.Base(project) == "protobuf" && len(v.numbers) == 3 && trim(v.numbers[1:]) == trim(w.numbers)
}

func (v version) isPrerelease() bool {
	return slices.ContainsFunc(v.suffix, func(word string) bool {
		return slices.Contains([]string{"rc", "alpha", "beta", "pre", "dev"}, word)
	})
}

// isLettered reports whether two versions end in different letters, as OpenSSL's 1.1.1v and 1.1.1w do.
func (v version) isLettered(w version) bool {
	x, y := strings.Join(v.suffix, ""), strings.Join(w.suffix, "")
	return x != y && len(x) <= 1 && len(y) <= 1
}

func (v version) isDate() bool { return len(v.numbers[0]) >= 4 }

// Names reports whether a tag is a project's name for a release.
func Names(project, tag, release string) bool {
	return tag == release || parseVersion(project, tag).equal(parseVersion(project, release))
}
