package rapids

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// A mergedEntry is a package's default entry together with its override. One of the two may be missing.
type mergedEntry struct {
	// Entry is the override if there is one. It reports the package's faults.
	entry.Entry
	base, override entry.Entry
}

// An entry gives its source by one of these pairs of fields.
var (
	gitFields     = []string{"git_url", "git_tag"}
	archiveFields = []string{"url", "url_hash"}
)

// merge pairs an entry with its override. The package's name is spelled as in the default entry.
func merge(base, override entry.Entry) mergedEntry {
	if !override.Exists() {
		return mergedEntry{Entry: base, base: base}
	}
	if base.Exists() && base.Package != override.Package {
		override.Package = base.Package
		override.Warnf(override.Pos(), "the override spells the name %q; spell it as %s does", override.Key(), base.Pos())
	}
	return mergedEntry{Entry: override, base: base, override: override}
}

// entryWith returns the entry from which a field comes: the override, unless only the default has the field.
func (m mergedEntry) entryWith(key string) entry.Entry {
	if m.base.Has(key) && !m.override.Has(key) {
		return m.base
	}
	return m.Entry
}

// field returns a merged field. An override that has a key of one mode, git or
// archive, drops the keys of the other, even its own.
func (m mergedEntry) field(key string) entry.Field {
	droppedByArchive := slices.Contains(gitFields, key) && m.override.Has(archiveFields...)
	droppedByGit := slices.Contains(archiveFields, key) && m.override.Has(gitFields...)
	if droppedByArchive || droppedByGit {
		return entry.Field{Pos: m.Pos()}
	}
	return m.entryWith(key).Field(key)
}

// packageFields are those that rapids-cmake reads in an entry.
var packageFields = message.NewVocabulary(
	"always_download", "exclude_from_all", "git_shallow", "git_tag", "git_url", "patches", "proprietary_binary",
	"proprietary_binary_cuda_version_mapping", "source_subdir", "url", "url_hash", "version",
)

// checkKeys warns of repeated and misspelt keys in both entries, and returns them without those.
func (m mergedEntry) checkKeys() mergedEntry {
	for _, e := range []*entry.Entry{&m.base, &m.override} {
		if e.Has("src_dir") {
			e.Warnf(e.Field("src_dir").Pos, `"src_dir" is ignored, though rapids-cmake's manual names it; write "source_subdir"`)
		}
		*e = e.CheckKeys(packageFields)
	}
	m.Entry = m.base
	if m.override.Exists() {
		m.Entry = m.override
	}
	return m
}

// validate reports whether the merged entry has a version and exactly one source, and adds an error for each fault.
func (m mergedEntry) validate() bool {
	valid := true
	fail := func(pos resolver.Position, format string, args ...any) {
		m.Errorf(pos, format, args...)
		valid = false
	}
	switch version := m.field("version"); {
	case version.Mistyped:
		valid = false
	case version.Text == "":
		fail(version.Pos, `"version" is missing; add it`)
	case !version.True():
		fail(version.Pos, `"version" is %q, which CMake takes for missing; write another, such as "0.0"`, version.Text)
	}
	modes := 0
	for _, pair := range [][]string{gitFields, archiveFields} {
		first := m.field(pair[0])
		second := m.field(pair[1])
		valid = valid && !first.Mistyped && !second.Mistyped
		switch {
		case first.IsSet() && !second.IsSet():
			fail(first.Pos, "the entry has %q but no %q; add it", pair[0], pair[1])
		case second.IsSet() && !first.IsSet():
			fail(second.Pos, "the entry has %q but no %q; add it", pair[1], pair[0])
		case !first.IsSet():
			continue
		}
		modes++
	}
	overrideHasBoth := m.override.Has(gitFields...) && m.override.Has(archiveFields...)
	switch {
	case modes == 2 || overrideHasBoth:
		fail(m.Pos(), `the entry mixes "git_url" and "git_tag" with "url" and "url_hash"; keep one pair`)
	case modes == 0 && !m.Has("proprietary_binary"):
		fail(m.Pos(), `the entry has no source; add "git_url" and "git_tag", or "url" and "url_hash"`)
	}
	return valid
}

// download returns when rapids-cmake skips the search for an installed copy.
// The argument says whether the package has patches that rule such a copy out.
func (m mergedEntry) download(patchesForceDownload bool) resolver.Download {
	always := m.field("always_download")
	switch {
	case patchesForceDownload:
		return resolver.DownloadRequired
	case always.True():
		return resolver.DownloadPreferred
	case always.Present:
		return resolver.DownloadDeclined
	case m.base.Exists() && m.override.Has("git_url", "git_tag", "url", "url_hash", "patches"):
		return resolver.DownloadPreferred
	}
	return resolver.DownloadIfMissing
}
