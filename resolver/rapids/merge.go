package rapids

import (
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// merged is a default entry under its override. Either may be missing.
type merged struct {
	// Entry is the override if there is one. It reports the package's faults.
	entry.Entry
	base, override entry.Entry
}

func merge(base, override entry.Entry) merged {
	if !override.Exists() {
		return merged{Entry: base, base: base}
	}
	if base.Exists() && base.Package != override.Package {
		override.Package = base.Package
		override.Warnf(override.Pos(), "the override spells the name %q; spell it as %s does", override.Key(), base.Pos())
	}
	return merged{Entry: override, base: base, override: override}
}

// supplier returns the entry from which a field comes.
func (m merged) supplier(key string) entry.Entry {
	if m.base.Has(key) && !m.override.Has(key) {
		return m.base
	}
	return m.Entry
}

// field returns a merged field. An override that has a key of one mode, git or
// archive, drops the keys of the other, even its own.
func (m merged) field(key string) entry.Field {
	isGit, isArchive := key == "git_url" || key == "git_tag", key == "url" || key == "url_hash"
	if isGit && m.override.Has("url", "url_hash") || isArchive && m.override.Has("git_url", "git_tag") {
		return entry.Field{Pos: m.Pos()}
	}
	return m.supplier(key).Field(key)
}

var packageFields = []string{
	"always_download", "exclude_from_all", "git_shallow", "git_tag", "git_url", "patches", "proprietary_binary",
	"proprietary_binary_cuda_version_mapping", "source_subdir", "url", "url_hash", "version",
}

func (m merged) checkKeys() {
	for _, e := range []entry.Entry{m.base, m.override} {
		e.CheckKeys(packageFields)
		if e.Has("src_dir") {
			e.Warnf(e.Field("src_dir").Pos, `"src_dir" is ignored, though rapids-cmake's manual names it; write "source_subdir"`)
		}
	}
}

// validate reports whether the merged entry has a version and exactly one source.
func (m merged) validate() bool {
	valid := true
	fail := func(pos resolver.Position, format string, args ...any) {
		m.Errorf(pos, format, args...)
		valid = false
	}
	if version := m.field("version"); version.Text == "" {
		fail(version.Pos, `"version" is missing; add it`)
	} else if !version.True() {
		fail(version.Pos, `"version" is %q, which CMake takes for missing; write another, such as "0.0"`, version.Text)
	}
	modes := 0
	for _, pair := range [][2]string{{"git_url", "git_tag"}, {"url", "url_hash"}} {
		first, second := m.field(pair[0]), m.field(pair[1])
		switch {
		case first.True() && !second.True():
			fail(first.Pos, "the entry has %q but no %q; add it", pair[0], pair[1])
		case second.True() && !first.True():
			fail(second.Pos, "the entry has %q but no %q; add it", pair[1], pair[0])
		case !first.True():
			continue
		}
		modes++
	}
	switch {
	case modes == 2 || m.override.Has("git_url", "git_tag") && m.override.Has("url", "url_hash"):
		fail(m.Pos(), `the entry mixes "git_url" and "git_tag" with "url" and "url_hash"; keep one pair`)
	case modes == 0 && !m.Has("proprietary_binary"):
		fail(m.Pos(), `the entry has no source; add "git_url" and "git_tag", or "url" and "url_hash"`)
	}
	return valid
}

func (m merged) download(patched bool) resolver.Download {
	always := m.field("always_download")
	switch {
	case patched:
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
