package rapids

import (
	"cmp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// version expands the version, and makes it the value of ${version}.
func (s *scope) version(m merged) string {
	s.locals["version"] = s.word("version", m.field("version"), true)
	return s.locals["version"]
}

// source expands the git or archive fields. It follows version.
func (s *scope) source(m merged) resolver.Source {
	if url := m.field("url"); url.True() {
		source := resolver.Source{Type: resolver.Archive, URL: s.word("url", url, true), Pos: url.Pos}
		hash := m.field("url_hash")
		if algorithm, hex, ok := strings.Cut(hash.Text, "="); ok {
			source.Hash = m.Hash(algorithm, hex, hash.Pos)
		} else {
			m.Errorf(hash.Pos, `"url_hash" names no algorithm; write it as SHA256=<hex digits>`)
		}
		return source
	}
	url, tag := m.field("git_url"), m.field("git_tag")
	if !url.True() {
		return resolver.Source{Pos: m.Pos()}
	}
	ref := s.word("git_tag", tag, false)
	s.locals["git_tag"] = ref
	source := resolver.Source{Type: resolver.Archive, URL: s.word("git_url", url, true), Pos: url.Pos}
	if ref == "" {
		m.Warnf(tag.Pos, `"git_tag" expands to nothing, so "git_url" is downloaded as an archive with no hash; give the tag a value`)
		return source
	}
	shallow := m.field("git_shallow")
	source.Type, source.Ref, source.Shallow = resolver.Git, forge.Canonical(ref), shallow.True() || !shallow.Present
	return source
}

// binaries returns the proprietary_binary archives, with the ordinary source
// as the fallback. An override hides the archives of the defaults.
func (s *scope) binaries(m merged, ordinary resolver.Source) resolver.Source {
	table := m.Object("proprietary_binary")
	if !table.Exists() {
		m.Errorf(m.Pos(), `prebuilt=true is set, but the entry has no "proprietary_binary"; remove the setting`)
		return ordinary
	}
	if major, _, _ := strings.Cut(s.vars["cuda-toolkit-version"], "."); major != "" {
		s.locals["cuda-toolkit-version-major"] = cmp.Or(s.vars["cuda-toolkit-version-major"], major)
	}
	if major, ok := s.lookup("cuda-toolkit-version-major"); ok {
		const key = "proprietary_binary_cuda_version_mapping"
		if mapped := cmp.Or(m.override.Object(key).Text(major), m.base.Object(key).Text(major)); mapped != "" {
			s.locals["cuda-toolkit-version-mapping"] = mapped
		}
	}

	source := resolver.Source{Type: resolver.Prebuilt, Pos: table.Pos(), SystemFallback: ordinary.Type == ""}
	if ordinary.Type != "" {
		source.Fallback = &ordinary
	}
	for _, name := range table.Keys() {
		processor, system, _ := strings.Cut(name, "-")
		platform := resolver.Platform{Name: name, OS: systems[system], CPU: processors[processor]}
		url := table.Field(name)
		if platform.OS == "" || platform.CPU == "" {
			m.Warnf(url.Pos, `the platform %q is unknown, and is left out; write it like "x86_64-linux"`, name)
			continue
		}
		platform.URL = s.word(name, url, true)
		source.Platforms = append(source.Platforms, platform)
	}
	return source
}

// These map CMake's lower-cased names to the model's.
var (
	systems    = map[string]string{"linux": "linux", "darwin": "macos", "windows": "windows", "freebsd": "freebsd", "android": "android"}
	processors = map[string]string{"x86_64": "x86_64", "amd64": "x86_64", "aarch64": "aarch64", "arm64": "aarch64", "riscv64": "riscv64"}
)
