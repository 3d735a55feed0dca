package forge

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// A Tag is a name cut at its version. The parts of boost-1.88.0-beta1 are "boost-", "1.88.0", "-beta1" and "".
type Tag struct {
	Name string
	// Number is empty if the name has no digit.
	Prefix, Number, PreRelease, Suffix string
}

var (
	// numberForms are tried in order, so that "sdl2-2.30.1" is version 2.30.1.
	numberForms = []*regexp.Regexp{
		regexp.MustCompile(`\d+(\.\d+)+`),
		regexp.MustCompile(`\d+(_\d+)+`),
		regexp.MustCompile(`\b\d+(-\d+)+\b`),
		regexp.MustCompile(`\b\d+`),
		regexp.MustCompile(`\d+`),
	}
	preRelease = regexp.MustCompile(
		`(?i)^[-._~]?((alpha|beta|rc|preview|prerelease|pre|dev|nightly|snapshot|canary)([-._]?\d+)*|[ab]\d+\b)`)
	// A commit after the version is no part of a tag's pattern.
	commitSuffix = regexp.MustCompile(`^-[0-9a-f]{7,40}$`)
	digits       = regexp.MustCompile(`\d+`)
)

// ParseTag cuts a tag's name.
func ParseTag(name string) Tag {
	for _, number := range numberForms {
		span := number.FindStringIndex(name)
		if span == nil {
			continue
		}
		// In "v2-rc-1" the version comes before the word.
		if first := digits.FindStringIndex(name); first[1] < span[0] && preRelease.MatchString(name[first[1]:]) {
			span = first
		}
		pre := preRelease.FindString(name[span[1]:])
		return Tag{
			Name:       name,
			Prefix:     name[:span[0]],
			Number:     name[span[0]:span[1]],
			PreRelease: pre,
			Suffix:     name[span[1]+len(pre):],
		}
	}
	return Tag{Name: name}
}

// Version returns the version with dots between its numbers.
func (t Tag) Version() string { return dotted(t.Number) + t.PreRelease }

// dotted returns the numbers in a text, with dots between them.
func dotted(text string) string { return strings.Join(digits.FindAllString(text, -1), ".") }

// isDate tells 20240116 and 2024.1 from 2.1, which cannot be compared with them.
func (t Tag) isDate() bool { return len(digits.FindString(t.Number)) >= 4 }

// samePattern reports whether two tags are versions of one thing.
func (t Tag) samePattern(u Tag) bool {
	bothEndInCommit := commitSuffix.MatchString(t.Suffix) && commitSuffix.MatchString(u.Suffix)
	sameSuffix := t.Suffix == u.Suffix || bothEndInCommit
	return t.Number != "" && u.Number != "" && t.Prefix == u.Prefix && t.isDate() == u.isDate() && sameSuffix
}

// compareTags orders tags by version, with a pre-release before its release.
func compareTags(a, b Tag) int {
	return cmp.Or(
		compareNumbers(a.Number, b.Number),
		cmp.Compare(a.stage(), b.stage()),
		compareNumbers(a.PreRelease, b.PreRelease),
	)
}

// stage ranks a tag by the first letter of its pre-release: alpha, beta, pre, rc, and then a release.
// Any other word, such as "dev", comes before all of these.
func (t Tag) stage() int {
	stages := []string{"a", "b", "p", "r", ""}
	word := strings.ToLower(strings.TrimLeft(t.PreRelease, "-._~"))
	return slices.Index(stages, word[:min(1, len(word))])
}

func compareNumbers(a, b string) int { return cmaketext.CompareVersions(dotted(a), dotted(b)) }
