package cpmfile

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// findModule returns the text of the CPMUtil.cmake nearest to a manifest, or "".
func findModule(fsys fs.FS, manifest string, diagnostics *resolver.Diagnostics) string {
	for dir := range entry.Ancestors(manifest) {
		for _, name := range []string{"CMakeModules/CPMUtil.cmake", "CPMUtil.cmake"} {
			if module, err := input.Read(fsys, path.Join(dir, name), input.MaxWritten); err == nil {
				input.Check(module, input.UTF8Program("CMake"), "", diagnostics)
				return string(module.Text)
			}
		}
	}
	return ""
}

// dialectOfModule tells the dialect from text that each generation added or removed.
func dialectOfModule(module string) dialect {
	has := func(text string) bool { return strings.Contains(module, text) }
	name := "cpmfile-2025-08"
	switch {
	case has("PKGNAME"):
		name = "cpmfile-2026-09"
	case !has("sha sha"):
		name = "cpmfile-2026-07"
	case !has("git_version"):
		name = "cpmfile-2026-06"
	case has("android-aarch64"):
		name = "cpmfile-2025-12"
	case has("_SHA}.tar.gz"):
		name = "cpmfile-2025-11"
	case has("linux-amd64"):
		name = "cpmfile-2025-10"
	}
	d, _ := dialectNamed(name)
	return d
}

// wholeTag matches the version of a prebuilt entry that is already a release's whole tag.
var wholeTag = regexp.MustCompile(`^v\d|-\d{10}-`)

// evidence is what a project's entries show of their dialect. A field is true if any entry shows it.
type evidence struct {
	// These come from source entries.
	shaOrTag       bool // "sha" or "tag"
	gitVersion     bool // "git_version"
	oldFields      bool // a field that only the dialects of 2025 read
	minVersion     bool // "min_version"
	repoAndVersion bool // "repo" and "version", with no "url"

	// These come from prebuilt entries.
	oldestPrebuilt bool // a field or a platform that only the oldest dialect has
	wholeTag       bool // a "version" that matches wholeTag
}

func gatherEvidence(entries []entry.Entry) evidence {
	var seen evidence
	for _, e := range entries {
		e.Diagnostics = new(resolver.Diagnostics) // faults are reported later, when a dialect reads the entry
		has := func(key string) bool { return !e.Field(key).IsBlank() }
		if isPrebuilt(e) {
			seen.wholeTag = seen.wholeTag || wholeTag.MatchString(e.Text("version"))
			seen.oldestPrebuilt = seen.oldestPrebuilt || has("cmake_filename") ||
				slices.ContainsFunc(e.Fields("disabled_platforms"), func(f entry.Field) bool {
					return f.Text == "linux" || f.Text == "solaris" || f.Text == "freebsd"
				})
			continue
		}
		seen.shaOrTag = seen.shaOrTag || has("sha") || has("tag")
		seen.gitVersion = seen.gitVersion || has("git_version")
		seen.oldFields = seen.oldFields || has("git_version") || has("key") || has("hash_suffix")
		seen.minVersion = seen.minVersion || has("min_version")
		if has("repo") && has("version") && !has("url") {
			seen.repoAndVersion = true
		}
	}
	return seen
}

// candidateDialects returns the dialects that fit a project that has no CPMUtil.cmake, oldest first.
// There is always at least one.
func candidateDialects(entries []entry.Entry) []dialect {
	between := func(first, last string) []dialect {
		return slices.DeleteFunc(dialects(), func(d dialect) bool {
			return d.name < "cpmfile-"+first || d.name > "cpmfile-"+last
		})
	}
	seen := gatherEvidence(entries)
	// From 2026-07, "version" alone says what to download.
	versionOnly := seen.repoAndVersion && !seen.shaOrTag && !seen.gitVersion
	switch {
	case versionOnly && seen.wholeTag:
		return between("2026-09", "2026-09")
	case versionOnly:
		return between("2026-07", "2026-07")
	case seen.oldestPrebuilt:
		return between("2025-08", "2025-08")
	case seen.oldFields: // tested before minVersion, since old manifests may have an unread "min_version"
		return between("2025-08", "2025-12")
	case seen.minVersion && seen.shaOrTag:
		return between("2026-06", "2026-06")
	case seen.shaOrTag:
		return between("2025-08", "2026-06")
	}
	// Nothing points to a dialect, and most of them take a "url" with no "version".
	fallback := between("2026-07", "2026-07")
	fallback[0].required = []string{"hash"}
	return fallback
}
