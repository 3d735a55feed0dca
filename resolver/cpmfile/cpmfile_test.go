package cpmfile

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/resolver"
)

// read resolves the fields of one entry, "lib". More files follow as names and contents.
func read(dialect, fields string, files ...string) (resolver.Package, string) {
	fields = strings.ReplaceAll(fields, "HASH", `"hash": "`+strings.Repeat("AB", 64)+`"`)
	fsys := fstest.MapFS{"sub/cpmfile.json": {Data: []byte(`{"lib": {` + fields + `}}`)}}
	for i := 0; i < len(files); i += 2 {
		fsys[files[i]] = &fstest.MapFile{Data: []byte(files[i+1])}
	}
	if dialect != "" {
		dialect = "cpmfile-" + dialect
	}
	packages, diagnostics := Manifests{Files: []string{"sub/cpmfile.json"}, Dialect: dialect}.Read(fsys)
	var messages []string
	for _, d := range diagnostics {
		messages = append(messages, d.String())
	}
	return packages[0], strings.Join(messages, "\n")
}

func TestURLs(t *testing.T) {
	const tagged = `"tag": "v%VERSION%", "version": "1", "git_version": "2"`
	for _, test := range []struct{ dialect, fields, location, minimum, cacheKey string }{
		{"2025-08", `"sha": "abcdef", "version": "1"`, "archive/abcdef.zip", "1", "abcd"},
		{"2025-10", `"key": "k"`, "archive/refs/heads/master.zip", "", "k"},
		{"2025-11", `"sha": "abcdef"`, "archive/abcdef.tar.gz", "", "abcd"},
		{"2025-12", tagged + `, "sha": "abcdef"`, "archive/refs/tags/v2.tar.gz", "1", "abcd"},
		{"2025-12", tagged + `, "artifact": "%TAG%-%VERSION%.7z"`, "releases/download/v2/v2-2.7z", "1", "2"},
		{"2026-06", tagged + `, "sha": "abcdef"`, "archive/abcdef.tar.gz", "", "abcd"},
		{"2026-06", tagged + `, "min_version": "0.5"`, "archive/refs/tags/v1.tar.gz", "0.5", "1"},
		{"2026-07", tagged, "archive/1.tar.gz", "", "1"},
		{"2026-09", `"version": "sdk-%NUMERIC_VERSION%", "numeric_version": "3", "artifact": "%VERSION%_%NUMERIC_VERSION%.zip"`, "releases/download/sdk-3/sdk-3_3.zip", "", "sdk-3"},
	} {
		p, messages := read(test.dialect, `HASH, "repo": "acme/lib", "git_host": "example.com", `+test.fields)
		assert.NotContains(t, messages, "error", test)
		assert.Equal(t, "https://example.com/acme/lib/"+test.location, p.Source.URL, test)
		assert.Equal(t, "SHA512="+strings.Repeat("ab", 64), p.Source.Hash.String())
		assert.Equal(t, []string{test.minimum, test.cacheKey}, []string{p.MinVersion, p.Source.CacheKey}, test)
	}
}

func TestHashSuffix(t *testing.T) {
	for dialect, want := range map[string]string{"2025-08": "", "2025-10": "https://example.com/a.zip.sum"} {
		p, _ := read(dialect, `"url": "https://example.com/a.zip", "hash_suffix": "sum"`)
		assert.Equal(t, want, p.Source.HashURL, dialect)
	}
}

const prebuilt = `"ci": "true", "repo": "acme/lib", "version": "1", "git_host": "example.com"`

func platformNames(p resolver.Package) string {
	var names []string
	for _, platform := range p.Source.Platforms {
		names = append(names, platform.Name)
	}
	return " " + strings.Join(names, " ") + " "
}

func TestPrebuilt(t *testing.T) {
	p, _ := read("2025-08", prebuilt+`, "name": "n", "extension": "zip", "disabled_platforms": ["android", "freebsd", "solaris"]`)
	assert.Equal(t, " linux linux-aarch64 windows-amd64 windows-arm64 ", platformNames(p))
	const url = "https://github.com/acme/lib/releases/download/v1/n-linux-1.zip"
	assert.Equal(t, resolver.Platform{Name: "linux", OS: "linux", CPU: "x86_64", URL: url, HashURL: url + ".sha512sum", CacheKey: "linux"}, p.Source.Platforms[0])
	assert.Equal(t, "n.cmake", p.Source.Include)
	assert.True(t, p.Source.SystemFallback)

	p, _ = read("2026-09", prebuilt)
	require.Len(t, p.Source.Platforms, 18)
	const asset = "/acme/lib/releases/download/1/lib-android-aarch64-1.tar.zst"
	assert.Equal(t, "https://github.com"+asset, p.Source.Platforms[0].URL)
	assert.Equal(t, "https://example.com"+asset+".sha512sum", p.Source.Platforms[0].HashURL)
	assert.False(t, p.Source.SystemFallback)
}

func TestTheModuleDecides(t *testing.T) {
	const old = "sha sha git_version "
	for module, want := range map[string]string{
		"PKGNAME": "2026-09", "anything": "2026-07", "sha sha": "2026-06", old + "android-aarch64 _SHA}.tar.gz": "2025-12",
		old + "_SHA}.tar.gz linux-amd64": "2025-11", old + "linux-amd64": "2025-10", old: "2025-08",
	} {
		assert.Equal(t, "cpmfile-"+want, dialectOfModule(module).name)
	}

	p, _ := read("", prebuilt, "CMakeModules/CPMUtil.cmake", old+"_SHA}.tar.gz")
	assert.NotContains(t, platformNames(p), "mingw")
	p, _ = read("", prebuilt, "CMakeModules/CPMUtil.cmake", "PKGNAME", "sub/CPMUtil.cmake", old+"android-aarch64 ios-aarch64")
	assert.Contains(t, platformNames(p), " ios-aarch64 linux-aarch64 linux-amd64 macos-universal ", "the nearest module wins")
}

func TestTheEntriesDecide(t *testing.T) {
	const repo = `HASH, "repo": "acme/lib", `
	for fields, want := range map[string]string{
		repo + `"version": "v1"`:                          "/archive/v1.tar.gz",
		repo + `"tag": "v1"`:                              "/archive/refs/tags/v1.tar.gz",
		repo + `"sha": "abcdef", "min_version": "1"`:      "/archive/abcdef.tar.gz",
		`"repo": "acme/lib", "tag": "v1", "version": "1"`: "/archive/refs/tags/v1.tar.gz",
		`HASH, "url": "https://example.com/a.zip"`:        "/a.zip",
	} {
		p, messages := read("", fields)
		assert.Empty(t, messages, fields)
		assert.True(t, strings.HasSuffix(p.Source.URL, want), p.Source.URL)
	}
	_, messages := read("", repo+`"tag": "v1", "version": "1"`)
	assert.Contains(t, messages, "the minimum version of lib")
	assert.Contains(t, messages, "cpmfile-2026-06: none")
}

func TestPatchesComeFromTheNearestFolder(t *testing.T) {
	p, messages := read("", `HASH, "repo": "a/b", "version": "1", "patches": ["b.patch", "a.patch"]`,
		".patch/lib/a.patch", "far", "sub/.patch/lib/a.patch", "near", ".patch/lib/b.patch", "only")
	require.Empty(t, messages)
	require.Len(t, p.Patches, 2)
	assert.Equal(t, ".patch/lib/b.patch", p.Patches[0].File)
	assert.Equal(t, "near", string(p.Patches[1].Content))
}

func TestMessages(t *testing.T) {
	for fields, want := range map[string]string{
		`"Patches": []`:                                     `warning: lib: unknown field "Patches" is ignored; did you mean "patches"?`,
		`"Options": []`:                                     `did you mean "options"?`,
		"\n" + `"version": "2"`:                             `:2: warning: lib: the key "version" is repeated, and this one replaces the one on line 1`,
		`"tag": "v2"`:                                       `warning: lib: "tag" is ignored in cpmfile-2026-07`,
		`"min_version": 1.10`:                               `CMake reads the number 1.10 in "min_version" as 1.1000000000000001`,
		`"artifact": "%TAG%.zip"`:                           `%TAG% stays in the URL`,
		`"artifact": "%NUMERIC_VERSION%"`:                   `no value for %NUMERIC_VERSION%`,
		`"options": ["A b;c"]`:                              `cuts the option "A b;c" in two`,
		"\"options\": [\"A caf\xe9\"]":                      `"options" is not UTF-8`,
		`"package": ""`:                                     `error: lib: "package" is empty`,
		`"find_args": ["CONFIG"]`:                           `error: lib: "find_args" has an array where a string is needed`,
		`"ci": true, "disabled_platforms": ["linux-amd46"]`: `did you mean "linux-amd64"?`,
	} {
		_, messages := read("2026-07", `HASH, "repo": "a/b", "version": "1", `+fields)
		assert.Contains(t, messages, want)
	}
	_, messages := read("2026-07", `HASH, "repo": "a/b", "version": "1", "download_only": true, "options": null`)
	assert.Empty(t, messages)
}
