package upstream

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
)

// compareNames relates two revisions by the versions in their names. If only one is a Release, it must be b.
func compareNames(project string, a, b Revision) (Relation, string) {
	x := parseVersion(project, a.Name)
	y := parseVersion(project, b.Name)
	if b.Kind == Release && x.equal(y) {
		return Same, ""
	}
	if x.differsFrom(project, y) {
		return Different, "the versions differ"
	}
	return Undecided, fmt.Sprintf("%s and %s may name one commit; use --online", a.Name, b.Name)
}

// A version is the words of a tag, in lower case, less those that say nothing of which version it is.
type version struct {
	// prefix comes before the numbers, as "java" does in java-1.2.
	prefix []string
	// numbers have no leading zeros, so 0 is "".
	numbers []string
	// suffix starts at the first word after the numbers, as "rc" does in 1.2-rc1.
	suffix []string
}

// The words around a version's numbers that do not tell one version from another.
var (
	customaryPrefixes = []string{"v", "r", "n", "ver", "version", "rel", "release"}
	customarySuffixes = []string{"src", "source", "sources", "release", "stable", "final"}
)

// parseVersion reads a tag or a release of a project. It leaves out the project's own name.
func parseVersion(project, name string) version {
	name = strings.ToLower(name)
	base := path.Base(project)
	// The project's name may have digits, as in pcre2-10.42.
	if rest, ok := strings.CutPrefix(name, base); ok && rest != "" && !isDigit(rest[0]) && rest[0] != '.' {
		name = rest
	}
	var v version
	for _, word := range words(name) {
		switch {
		case isDigit(word[0]) && v.suffix == nil:
			v.numbers = append(v.numbers, strings.TrimLeft(word, "0"))
		case v.numbers != nil:
			v.suffix = append(v.suffix, word)
		case !slices.Contains(customaryPrefixes, word) && !isNameOf(project, word):
			v.prefix = append(v.prefix, word)
		}
	}
	v.suffix = slices.DeleteFunc(v.suffix, func(word string) bool { return slices.Contains(customarySuffixes, word) })
	return v
}

// isNameOf reports whether a word of a tag is a part of the project's name, or
// is the name of its owner, who may release all of its projects under one tag.
func isNameOf(project, word string) bool {
	owner := strings.TrimSuffix(path.Base(path.Dir(project)), "org")
	return word == owner || strings.Contains(strings.ReplaceAll(path.Base(project), "-", ""), word)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

var wordPattern = regexp.MustCompile(`\d+|[^\d_./+-]+`)

// words splits a name into runs of digits and runs of letters, and drops the separators.
func words(name string) []string { return wordPattern.FindAllString(name, -1) }

// containsAny reports whether any of some words is among the wanted ones.
func containsAny(words []string, wanted ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

// equal reports whether two versions have the same words, and have numbers among them.
func (v version) equal(w version) bool {
	return len(v.numbers) > 0 &&
		slices.Equal(v.prefix, w.prefix) && slices.Equal(v.numbers, w.numbers) && slices.Equal(v.suffix, w.suffix)
}

// differsFrom reports whether two versions cannot name one commit.
func (v version) differsFrom(project string, w version) bool {
	if !v.mayRespell(project, w) && !w.mayRespell(project, v) {
		// Other numbers prove it only within one scheme of numbering.
		return len(v.numbers) > 0 && len(w.numbers) > 0 && v.isDate() == w.isDate() && slices.Equal(v.prefix, w.prefix)
	}
	if v.isPrerelease() || w.isPrerelease() {
		return !slices.Equal(v.suffix, w.suffix)
	}
	return slices.Equal(v.numbers, w.numbers) && v.endsInOtherLetter(w)
}

// mayRespell reports whether v's numbers may be another spelling of w's: 1.2.0 for
// 1.2, 2024.01.02 for 20240102, or protobuf's 3.21.12 for 21.12.
func (v version) mayRespell(project string, w version) bool {
	lessFinalZeros := func(numbers []string) string { return strings.TrimRight(strings.Join(numbers, "."), ".") }
	nonZeroDigits := func(numbers []string) string { return strings.ReplaceAll(strings.Join(numbers, ""), "0", "") }
	splitsNumber := len(v.numbers) > len(w.numbers) && len(w.numbers) > 0 &&
		len(w.numbers[0]) > len(v.numbers[0])+1 && nonZeroDigits(v.numbers) == nonZeroDigits(w.numbers)
	addsProtobufMajor := path.Base(project) == "protobuf" && len(v.numbers) == 3 &&
		lessFinalZeros(v.numbers[1:]) == lessFinalZeros(w.numbers)
	return lessFinalZeros(v.numbers) == lessFinalZeros(w.numbers) || splitsNumber || addsProtobufMajor
}

func (v version) isPrerelease() bool {
	return containsAny(v.suffix, "rc", "alpha", "beta", "pre", "dev")
}

// endsInOtherLetter reports whether two versions end in different letters, as OpenSSL's 1.1.1v and 1.1.1w do.
func (v version) endsInOtherLetter(w version) bool {
	x := strings.Join(v.suffix, "")
	y := strings.Join(w.suffix, "")
	return x != y && len(x) <= 1 && len(y) <= 1
}

// isDate reports whether a version starts with a year. It must have numbers.
func (v version) isDate() bool { return len(v.numbers[0]) >= 4 }

// Names reports whether a tag is a project's name for a release.
func Names(project, tag, release string) bool {
	return tag == release || parseVersion(project, tag).equal(parseVersion(project, release))
}
