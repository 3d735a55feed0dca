package forge

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// moduleVersion matches Bazel's RELEASE[-PRERELEASE][+BUILD].
var moduleVersion = regexp.MustCompile(
	`^[A-Za-z0-9]+(\.[A-Za-z0-9]+)*(-[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*)?(\+[A-Za-z0-9.-]+)?$`)

// IsModuleVersion reports whether Bazel takes a text for the version of a module.
func IsModuleVersion(text string) bool { return moduleVersion.MatchString(text) }

// ModuleRelease returns a module's version without the part in which a registry counts its own corrections.
func ModuleRelease(version string) string {
	for _, separator := range []string{".bcr", "-bcr", ".bzl."} {
		version, _, _ = strings.Cut(version, separator)
	}
	return version
}

// CompareModuleVersions orders two versions as Bazel does.
func CompareModuleVersions(a, b string) int {
	aRelease, aPre := cutModuleVersion(a)
	bRelease, bPre := cutModuleVersion(b)
	if order := compareDotted(aRelease, bRelease); order != 0 {
		return order
	}
	if aPre == "" || bPre == "" {
		return cmp.Compare(len(bPre), len(aPre)) // A pre-release comes before its release.
	}
	return compareDotted(aPre, bPre)
}

func cutModuleVersion(version string) (release, preRelease string) {
	version, _, _ = strings.Cut(version, "+")
	release, preRelease, _ = strings.Cut(version, "-")
	return release, preRelease
}

func compareDotted(a, b string) int {
	return slices.CompareFunc(strings.Split(a, "."), strings.Split(b, "."), compareIdentifiers)
}

// compareIdentifiers puts numbers, by their value, before words.
func compareIdentifiers(a, b string) int {
	switch {
	case isNumber(a) && isNumber(b):
		a = strings.TrimLeft(a, "0")
		b = strings.TrimLeft(b, "0")
		return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	case isNumber(a):
		return -1
	case isNumber(b):
		return 1
	}
	return cmp.Compare(a, b)
}

func isNumber(text string) bool { return strings.Trim(text, "0123456789") == "" }

// IsModuleOf reports whether a module's version is made from what a name stands for: a version, a tag or a commit.
// It goes by the spelling alone, in which separators, final zeros and the words before the number do not count.
func IsModuleOf(version, name string) bool {
	release := ModuleRelease(version)
	if release == name {
		return true
	}
	if IsCommit(name) {
		// The version of a snapshot has its commit, which may come before or after the registry's own part.
		parts := strings.FieldsFunc(version, func(r rune) bool { return strings.ContainsRune("-.+", r) })
		return slices.ContainsFunc(parts, func(part string) bool {
			isAbbreviation := strings.HasPrefix(name, part) || strings.HasPrefix(part, name)
			return len(part) >= shortCommitLength && isAbbreviation
		})
	}
	spelling := plainSpelling(name)
	return spelling != "" && spelling == plainSpelling(release)
}

// ReleaseNames returns a source's version and its tag or commit, in the order in which to look for their module.
// Either may be "". The ref is first only if it says more: a commit does, and so does v1.2-extra for the version 1.2.
func ReleaseNames(version, ref string) []string {
	names := []string{version, ref}
	addsToVersion := strings.Contains(ref, version) && !IsModuleOf(version, ref)
	if IsCommit(ref) || addsToVersion {
		slices.Reverse(names)
	}
	return slices.Compact(slices.DeleteFunc(names, func(name string) bool { return name == "" }))
}

var finalZeros = regexp.MustCompile(`(\.0+)+$`)

// plainSpelling returns one text for all spellings of a version, or "" for a name that has no number.
func plainSpelling(name string) string {
	tag := ParseTag(name)
	if tag.Number == "" {
		return ""
	}
	rest := withoutPunctuation.Replace(strings.ToLower(tag.PreRelease + tag.Suffix))
	if slices.Contains([]string{"stable", "release", "final"}, rest) {
		rest = ""
	}
	return finalZeros.ReplaceAllString(dotted(tag.Number), "") + " " + rest
}
