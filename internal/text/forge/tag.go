package forge

import (
	"regexp"
	"strings"
)

// A Tag is a name cut at its version. The parts of boost-1.88.0-beta1 are "boost-", "1.88.0", "-beta1" and "".
type Tag struct {
	Name string
	// Number is empty if the name has no digit.
	Prefix, Number, PreRelease, Suffix string
}

// preReleaseWords mark a tag that is not yet a release. Of two words that start alike, the longer is first.
const preReleaseWords = "alpha|beta|rc|preview|prerelease|pre|develop|devel|dev|nightly|snapshot|canary|" +
	"unstable|experimental|testing|test|next|init"

var (
	// numberForms are tried in order, so that "sdl2-2.30.1" is version 2.30.1. The first group is the number.
	numberForms = []*regexp.Regexp{
		regexp.MustCompile(`(\d+(\.\d+)+)`),
		regexp.MustCompile(`(\d+(_\d+)+)`),
		regexp.MustCompile(`\b[vV]?(\d+(-\d+)+)\b`),
		regexp.MustCompile(`\b[vV]?(\d+)`),
		regexp.MustCompile(`(\d+)`),
	}
	preRelease = regexp.MustCompile(`(?i)^[-._~]?((` + preReleaseWords + `)([-._]?\d+)*|[abm]\d+\b)`)
	// RAPIDS tags the start of the work on 26.10.00 as 26.10.00a.
	rapidsAlpha = regexp.MustCompile(`^\d\d\.\d\d\.\d\da$`)
	digits      = regexp.MustCompile(`\d+`)
)

// ParseTag cuts a tag's name.
func ParseTag(name string) Tag {
	for _, number := range numberForms {
		match := number.FindStringSubmatchIndex(name)
		if match == nil {
			continue
		}
		span := match[2:4]
		// In "v2-rc-1" the version comes before the word.
		if first := digits.FindStringIndex(name); first[1] < span[0] && preRelease.MatchString(name[first[1]:]) {
			span = first
		}
		pre := preRelease.FindString(name[span[1]:])
		if rapidsAlpha.MatchString(name[span[0]:]) {
			pre = name[span[1]:]
		}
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

// ParseTagOf is [ParseTag] for a tag of a known project, so that the 5 in "hdf5_1_14" is no part of the version.
func ParseTagOf(project, name string) Tag {
	length := len(project) + len("_")
	if len(name) <= length || !strings.EqualFold(name[:length], project+"_") {
		return ParseTag(name)
	}
	tag := ParseTag(name[length:])
	tag.Name = name
	tag.Prefix = name[:length] + tag.Prefix
	return tag
}

// Version returns the version with dots between its numbers.
func (t Tag) Version() string { return dotted(t.Number) + t.PreRelease }

// dotted returns the numbers in a text, with dots between them.
func dotted(text string) string { return strings.Join(digits.FindAllString(text, -1), ".") }

// isSpelledLike reports whether two tags have the same text around their versions.
func (t Tag) isSpelledLike(u Tag) bool {
	return u.Number != "" && t.Prefix == u.Prefix && t.Suffix == u.Suffix
}
