package rapids

import (
	"cmp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// version expands the version, and makes it the value of ${version}.
func (s *scope) version(m mergedEntry) string {
	s.locals["version"] = s.expandWord("version", m.field("version"), true)
	return s.locals["version"]
}

// source expands the git or archive fields. Call version first, since they may use ${version}.
func (s *scope) source(m mergedEntry) resolver.Source {
	if url := m.field("url"); url.True() {
		source := resolver.Source{Type: resolver.Archive, URL: s.expandWord("url", url, true), Pos: url.Pos}
		hash := m.field("url_hash")
		if algorithm, hex, ok := strings.Cut(hash.Text, "="); ok {
			source.Hash = m.Hash(algorithm, hex, hash.Pos)
		} else {
			m.Errorf(hash.Pos, `"url_hash" names no algorithm; write it as SHA256=<hex digits>`)
		}
		return source
	}
	url := m.field("git_url")
	tag := m.field("git_tag")
	if !url.True() {
		return resolver.Source{Pos: m.Pos()}
	}
	ref := s.expandWord("git_tag", tag, false)
	s.locals["git_tag"] = ref
	source := resolver.Source{Type: resolver.Archive, URL: s.expandWord("git_url", url, true), Pos: url.Pos}
	if ref == "" {
		m.Warnf(tag.Pos,
			`"git_tag" expands to nothing, so "git_url" is downloaded as an archive with no hash; give the tag a value`)
		return source
	}
	shallow := m.field("git_shallow")
	source.Type = resolver.Git
	source.Ref = forge.Canonical(ref)
	source.Shallow = shallow.True() || !shallow.Present
	return source
}

// binaries returns the proprietary_binary archives, with the ordinary source
// as the fallback. An override hides the archives of the defaults.
func (s *scope) binaries(m mergedEntry, ordinary resolver.Source) resolver.Source {
	table := m.Object("proprietary_binary")
	if !m.HasValue("proprietary_binary") {
		m.Errorf(m.Pos(), `prebuilt=true is set, but the entry has no "proprietary_binary"; remove the setting`)
	}
	if !table.Exists() {
		return ordinary
	}
	s.setCUDAVars(m)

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
		platform.URL = s.expandWord(name, url, true)
		source.Platforms = append(source.Platforms, platform)
	}
	return source
}

// setCUDAVars sets the variables that rapids-cmake derives from CUDA's version for the URLs of binaries.
func (s *scope) setCUDAVars(m mergedEntry) {
	if major, _, _ := strings.Cut(s.Vars["cuda-toolkit-version"], "."); major != "" {
		s.locals["cuda-toolkit-version-major"] = cmp.Or(s.Vars["cuda-toolkit-version-major"], major)
	}
	if major, ok := s.lookup("cuda-toolkit-version-major"); ok {
		const key = "proprietary_binary_cuda_version_mapping"
		if mapped := cmp.Or(m.override.Object(key).Text(major), m.base.Object(key).Text(major)); mapped != "" {
			s.locals["cuda-toolkit-version-mapping"] = mapped
		}
	}
}

// These map CMake's lower-cased names to those of [resolver.Platform].
var (
	systems = map[string]string{
		"android": "android",
		"darwin":  "macos",
		"freebsd": "freebsd",
		"linux":   "linux",
		"windows": "windows",
	}
	processors = map[string]string{
		"aarch64": "aarch64",
		"amd64":   "x86_64",
		"arm64":   "aarch64",
		"riscv64": "riscv64",
		"x86_64":  "x86_64",
	}
)
