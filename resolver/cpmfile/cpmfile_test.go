package cpmfile

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/resolver"
)

// read resolves the fields of one entry, "lib", in which HASH stands for a valid "hash".
// More files follow as names and contents. It returns the package and the diagnostics' text.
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
	for _, test := range []struct{ name, dialect, fields, location, minimum, cacheKey string }{
		{
			name:     "a commit as a zip",
			dialect:  "2025-08",
			fields:   `"sha": "abcdef", "version": "1"`,
			location: "archive/abcdef.zip",
			minimum:  "1",
			cacheKey: "abcd",
		},
		{
			name:     "master by default",
			dialect:  "2025-10",
			fields:   `"key": "k"`,
			location: "archive/refs/heads/master.zip",
			cacheKey: "k",
		},
		{
			name:     "a commit as a tarball",
			dialect:  "2025-11",
			fields:   `"sha": "abcdef"`,
			location: "archive/abcdef.tar.gz",
			cacheKey: "abcd",
		},
		{
			name:     "a tag wins over a commit",
			dialect:  "2025-12",
			fields:   tagged + `, "sha": "abcdef"`,
			location: "archive/refs/tags/v2.tar.gz",
			minimum:  "1",
			cacheKey: "abcd",
		},
		{
			name:     "a release's asset",
			dialect:  "2025-12",
			fields:   tagged + `, "artifact": "%TAG%-%VERSION%.7z"`,
			location: "releases/download/v2/v2-2.7z",
			minimum:  "1",
			cacheKey: "2",
		},
		{
			name:     "a commit wins over a tag",
			dialect:  "2026-06",
			fields:   tagged + `, "sha": "abcdef"`,
			location: "archive/abcdef.tar.gz",
			cacheKey: "abcd",
		},
		{
			name:     "a separate minimum version",
			dialect:  "2026-06",
			fields:   tagged + `, "min_version": "0.5"`,
			location: "archive/refs/tags/v1.tar.gz",
			minimum:  "0.5",
			cacheKey: "1",
		},
		{
			name:     "the version is the ref",
			dialect:  "2026-07",
			fields:   tagged,
			location: "archive/1.tar.gz",
			cacheKey: "1",
		},
		{
			name:    "a numeric version",
			dialect: "2026-09",
			fields: `"version": "sdk-%NUMERIC_VERSION%", "numeric_version": "3", ` +
				`"artifact": "%VERSION%_%NUMERIC_VERSION%.zip"`,
			location: "releases/download/sdk-3/sdk-3_3.zip",
			cacheKey: "sdk-3",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			p, messages := read(test.dialect, `HASH, "repo": "acme/lib", "git_host": "example.com", `+test.fields)
			assert.NotContains(t, messages, "error")
			assert.Equal(t, "https://example.com/acme/lib/"+test.location, p.Source.URL)
			assert.Equal(t, "SHA512="+strings.Repeat("ab", 64), p.Source.Hash.String())
			assert.Equal(t, test.minimum, p.MinVersion)
			assert.Equal(t, test.cacheKey, p.Source.CacheKey)
		})
	}
}

func TestHashSuffix(t *testing.T) {
	for dialect, want := range map[string]string{"2025-08": "", "2025-10": "https://example.com/a.zip.sum"} {
		t.Run(dialect, func(t *testing.T) {
			p, _ := read(dialect, `"url": "https://example.com/a.zip", "hash_suffix": "sum"`)
			assert.Equal(t, want, p.Source.HashURL, dialect)
		})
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
	p, _ := read("2025-08",
		prebuilt+`, "name": "n", "extension": "zip", "disabled_platforms": ["android", "freebsd", "solaris"]`)
	assert.Equal(t, " linux linux-aarch64 windows-amd64 windows-arm64 ", platformNames(p))
	const url = "https://github.com/acme/lib/releases/download/v1/n-linux-1.zip"
	assert.Equal(t, resolver.Platform{
		Name:     "linux",
		OS:       "linux",
		CPU:      "x86_64",
		URL:      url,
		HashURL:  url + ".sha512sum",
		CacheKey: "linux",
	}, p.Source.Platforms[0])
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
	for _, test := range []struct{ dialect, module string }{
		{"2026-09", "PKGNAME"},
		{"2026-07", "anything"},
		{"2026-06", "sha sha"},
		{"2025-12", old + "android-aarch64 _SHA}.tar.gz"},
		{"2025-11", old + "_SHA}.tar.gz linux-amd64"},
		{"2025-10", old + "linux-amd64"},
		{"2025-08", old},
	} {
		t.Run(test.dialect, func(t *testing.T) {
			assert.Equal(t, "cpmfile-"+test.dialect, dialectOfModule(test.module).name)
		})
	}

	p, _ := read("", prebuilt, "CMakeModules/CPMUtil.cmake", old+"_SHA}.tar.gz")
	assert.NotContains(t, platformNames(p), "mingw")
	p, _ = read("", prebuilt,
		"CMakeModules/CPMUtil.cmake", "PKGNAME",
		"sub/CPMUtil.cmake", old+"android-aarch64 ios-aarch64")
	assert.Contains(t, platformNames(p), " ios-aarch64 linux-aarch64 linux-amd64 macos-universal ",
		"the nearest module wins")
}

func TestTheEntriesDecide(t *testing.T) {
	const repo = `HASH, "repo": "acme/lib", `
	for name, test := range map[string]struct{ fields, want string }{
		"a version alone":        {repo + `"version": "v1"`, "/archive/v1.tar.gz"},
		"a tag alone":            {repo + `"tag": "v1"`, "/archive/refs/tags/v1.tar.gz"},
		"a commit and a minimum": {repo + `"sha": "abcdef", "min_version": "1"`, "/archive/abcdef.tar.gz"},
		"no hash":                {`"repo": "acme/lib", "tag": "v1", "version": "1"`, "/archive/refs/tags/v1.tar.gz"},
		"a URL alone":            {`HASH, "url": "https://example.com/a.zip"`, "/a.zip"},
	} {
		t.Run(name, func(t *testing.T) {
			p, messages := read("", test.fields)
			assert.Empty(t, messages)
			assert.True(t, strings.HasSuffix(p.Source.URL, test.want), p.Source.URL)
		})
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
	for name, test := range map[string]struct{ fields, want string }{
		"a misspelt field": {
			`"Patches": []`,
			`warning: lib: unknown field "Patches" is ignored; did you mean "patches"?`,
		},
		"a repeated key": {
			"\n" + `"version": "2"`,
			`:2: warning: lib: the key "version" is repeated, and this one replaces the one on line 1`,
		},
		"a number that CMake changes": {
			`"min_version": 1.10`,
			`CMake reads the number 1.10 in "min_version" as 1.1000000000000001`,
		},
		"an array for a string": {
			`"find_args": ["CONFIG"]`,
			`error: lib: "find_args" has an array where a string is needed`,
		},
		"a misspelt platform": {
			`"ci": true, "disabled_platforms": ["linux-amd46"]`,
			`did you mean "linux-amd64"?`,
		},
		"options with a capital":      {`"Options": []`, `did you mean "options"?`},
		"another dialect's field":     {`"tag": "v2"`, `warning: lib: "tag" is ignored in cpmfile-2026-07`},
		"a placeholder that stays":    {`"artifact": "%TAG%.zip"`, `%TAG% stays in the URL`},
		"a placeholder with no value": {`"artifact": "%NUMERIC_VERSION%"`, `no value for %NUMERIC_VERSION%`},
		"a semicolon in an option":    {`"options": ["A b;c"]`, `cuts the option "A b;c" in two`},
		"an option in Latin-1":        {"\"options\": [\"A caf\xe9\"]", `"options" is not UTF-8`},
		"an empty package name":       {`"package": ""`, `error: lib: "package" is empty`},
	} {
		t.Run(name, func(t *testing.T) {
			_, messages := read("2026-07", `HASH, "repo": "a/b", "version": "1", `+test.fields)
			assert.Contains(t, messages, test.want)
		})
	}
	_, messages := read("2026-07", `HASH, "repo": "a/b", "version": "1", "download_only": true, "options": null`)
	assert.Empty(t, messages)
}

func TestDialectsWithOneAnswerShareALine(t *testing.T) {
	_, messages := read("", `"repo": "a/b", "sha": "abcdef", HASH`)
	assert.Contains(t, messages, `
  the URL of lib (sub/cpmfile.json:1):
    cpmfile-2025-08, cpmfile-2025-10: https://github.com/a/b/archive/abcdef.zip
    cpmfile-2025-11, cpmfile-2025-12, cpmfile-2026-06: https://github.com/a/b/archive/abcdef.tar.gz
Pass`)
}
