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
			pos := resolver.Position{File: path.Join(dir, name)}
			data, err := input.Bytes(fsys, pos.File, input.MaxWritten)
			if err != nil {
				continue
			}
			text, encoding := input.Decode(data)
			if pos.Line = input.ConflictLine(text); pos.Line > 0 {
				diagnostics.Errorf(pos, "", input.Conflict)
			} else if encoding.IsUTF16() {
				diagnostics.Warnf(pos, "", "%s", input.UTF16("CMake"))
			}
			return string(text)
		}
	}
	return ""
}

// dialectOfModule tells the dialect from text that each generation added or removed.
func dialectOfModule(module string) dialect {
	name := "cpmfile-2025-08"
	for _, sign := range []struct {
		text    string
		present bool
		dialect string
	}{
		{"PKGNAME", true, "cpmfile-2026-09"},
		{"sha sha", false, "cpmfile-2026-07"},
		{"git_version", false, "cpmfile-2026-06"},
		{"android-aarch64", true, "cpmfile-2025-12"},
		{"_SHA}.tar.gz", true, "cpmfile-2025-11"},
		{"linux-amd64", true, "cpmfile-2025-10"},
	} {
		if strings.Contains(module, sign.text) == sign.present {
			name = sign.dialect
			break
		}
	}
	d, _ := dialectNamed(name)
	return d
}

// wholeTag matches the version of a prebuilt entry that is already a release's whole tag.
var wholeTag = regexp.MustCompile(`^v\d|-\d{10}-`)

// evidence is what a project's entries show of their dialect.
type evidence struct {
	shaOrTag, gitVersion, oldFields, minVersion, repoAndVersion bool
	firstPlatforms, wholeTag                                    bool
}

func gather(entries []entry.Entry) evidence {
	var seen evidence
	for _, e := range entries {
		e.Diagnostics = new(resolver.Diagnostics) // reading the entry reports its faults
		has := func(key string) bool { return e.Text(key) != "" }
		if isPrebuilt(e) {
			seen.wholeTag = seen.wholeTag || wholeTag.MatchString(e.Text("version"))
			seen.firstPlatforms = seen.firstPlatforms || has("cmake_filename") ||
				slices.ContainsFunc(e.Fields("disabled_platforms"), func(f entry.Field) bool {
					return f.Text == "linux" || f.Text == "solaris" || f.Text == "freebsd"
				})
			continue
		}
		seen.shaOrTag = seen.shaOrTag || has("sha") || has("tag")
		seen.gitVersion = seen.gitVersion || has("git_version")
		seen.oldFields = seen.oldFields || has("git_version") || has("key") || has("hash_suffix")
		seen.minVersion = seen.minVersion || has("min_version")
		seen.repoAndVersion = seen.repoAndVersion || has("repo") && has("version") && !has("url")
	}
	return seen
}

// candidates returns the dialects that fit a project that has no CPMUtil.cmake.
func candidates(entries []entry.Entry) []dialect {
	between := func(first, last string) []dialect {
		return slices.DeleteFunc(dialects(), func(d dialect) bool {
			return d.name < "cpmfile-"+first || d.name > "cpmfile-"+last
		})
	}
	seen := gather(entries)
	unified := seen.repoAndVersion && !seen.shaOrTag && !seen.gitVersion
	switch {
	case unified && seen.wholeTag:
		return between("2026-09", "2026-09")
	case unified:
		return between("2026-07", "2026-07")
	case seen.firstPlatforms:
		return between("2025-08", "2025-08")
	case seen.oldFields: // before min_version, which lingers unread in old manifests
		return between("2025-08", "2025-12")
	case seen.minVersion && seen.shaOrTag:
		return between("2026-06", "2026-06")
	case seen.shaOrTag:
		return between("2025-08", "2026-06")
	}
	// Nothing points to a dialect, and most of them take a "url" with no "version".
	fresh := between("2026-07", "2026-07")
	fresh[0].required = []string{"hash"}
	return fresh
}
