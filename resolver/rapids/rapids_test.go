package rapids

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

const git = `"version": "1.0", "git_url": "https://example.com/lib.git", "git_tag": "v${version}"`

var archive = `"version": "1.0", "url": "https://example.com/${version}.zip", ` +
	`"url_hash": "SHA1=` + strings.Repeat("a", 40) + `"`

// A project has one package, "Lib", whose fields the defaults and an override give.
type project struct {
	base, override string
	vars           map[string]string
	files          map[string]string
}

func (p project) read() (resolver.Package, string) {
	m := Manifests{
		Defaults:  []string{"r/cpm/versions.json"},
		Vars:      p.vars,
		LookupEnv: func(name string) (string, bool) { return "env", name == "SET" },
	}
	fsys := fstest.MapFS{"r/cpm/patches/a.diff": {}, "r/cpm/patches/b.patch": {}, "o/c.diff": {}}
	fsys[m.Defaults[0]] = &fstest.MapFile{Data: []byte(`{"packages": {"Lib": {` + p.base + `}}}`)}
	if p.override != "" {
		m.Overrides = []string{"o/first.json", "o/second.json"}
		fsys["o/first.json"] = &fstest.MapFile{Data: []byte(`{"packages": {"Lib": {` + p.override + `}}}`)}
		fsys["o/second.json"] = &fstest.MapFile{Data: []byte(`{"packages": {"lib": {"version": "never"}}}`)}
	}
	for name, text := range p.files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	packages, diagnostics := m.Read(fsys)
	var messages []string
	for _, d := range diagnostics {
		messages = append(messages, d.String())
	}
	return packages[0], strings.Join(messages, "\n")
}

func patches(entries ...string) string {
	return `, "patches": [{` + strings.Join(entries, `}, {`) + `}]`
}

const patchA = `"file": "a.diff", "issue": "x"`

func TestOverride(t *testing.T) {
	p, messages := project{
		base:     git + `, "source_subdir": "c"`,
		override: `"version": "2.0", "source_subdir": null`,
	}.read()
	assert.Empty(t, messages)
	assert.Equal(t, "v2.0", p.Source.Ref)
	assert.Empty(t, p.SourceSubdir)
	assert.Equal(t, "o/first.json", p.Pos.File)
	assert.Equal(t, "r/cpm/versions.json", p.Source.Pos.File)

	p, _ = project{base: git + patches(patchA), override: archive}.read()
	assert.Equal(t, resolver.Archive, p.Source.Type)
	assert.Equal(t, resolver.PatchProgram, p.Patches[0].Method)
}

func TestDownload(t *testing.T) {
	for name, test := range map[string]struct {
		project
		want resolver.Download
	}{
		"by default":                 {project{base: git}, resolver.DownloadIfMissing},
		"an override of the version": {project{base: git, override: `"version": "2"`}, resolver.DownloadIfMissing},
		"an override of the patches": {project{base: git, override: `"patches": []`}, resolver.DownloadPreferred},
		"always_download wins over an override": {
			project{base: git + `, "always_download": false`, override: `"git_tag": "x"`},
			resolver.DownloadDeclined,
		},
		"a patch wins over always_download": {
			project{base: git + `, "always_download": false` + patches(patchA)},
			resolver.DownloadRequired,
		},
		"a patch for building only": {
			project{base: git + patches(patchA+`, "build": true`)},
			resolver.DownloadIfMissing,
		},
		"a skipped patch beside one for building": {
			project{base: git + patches(patchA+`, "build": true`, `"file": "a.diff"`)},
			resolver.DownloadRequired,
		},
		"a patch before release 24.02": {
			project{base: git + patches(patchA), vars: map[string]string{versionVar: "23.12"}},
			resolver.DownloadIfMissing,
		},
	} {
		t.Run(name, func(t *testing.T) {
			p, _ := test.read()
			assert.Equal(t, test.want, p.Lookup.Download)
		})
	}
}

func TestPatches(t *testing.T) {
	p, _ := project{base: git, override: `"version": "1.9"` + patches(
		patchA+`, "fixed_in": "1.9.0"`,
		patchA,
		`"file": "b.patch", "issue": "x", "fixed_in": "1.10", "required": "yes"`,
		`"file": "${current_json_dir}/c.diff", "issue": "x"`,
		patchA+`, "inline_patch": {"type": "diff", "content": ["a[0];", "${b}"]}`,
	)}.read()
	require.Len(t, p.Patches, 3)
	assert.Equal(t, resolver.Patch{
		File:     "r/cpm/patches/b.patch",
		Method:   resolver.GitAm,
		Required: true,
		Pos:      p.Pos,
		Content:  p.Patches[0].Content,
	}, p.Patches[0])
	assert.Equal(t, "o/c.diff", p.Patches[1].File)
	assert.Equal(t, resolver.Patch{Content: []byte("a[0];\n${b}\n"), Method: resolver.GitApply, Pos: p.Pos}, p.Patches[2])
}

func TestPlaceholders(t *testing.T) {
	release := map[string]string{"r/VERSION": "26.10.00\r\n", "r/RAPIDS_BRANCH": "release/26.10\n", "VERSION": "11.22.33"}
	for name, test := range map[string]struct{ tag, want string }{
		"release files":            {"${rapids-cmake-version}+${rapids-cmake-checkout-tag}", "26.10+release/26.10"},
		"nested":                   {"$ENV{${name}}", "env"},
		"a value is not rescanned": {"${raw}", "${version}"},
		"other syntaxes stay":      {"@version@{version}$version", "@version@{version}$version"},
		"an escape":                {`a\\#b`, "a#b"},
	} {
		t.Run(name, func(t *testing.T) {
			p, messages := project{
				base:     git,
				override: `"git_tag": "` + test.tag + `"`,
				files:    release,
				vars:     map[string]string{"name": "SET", "raw": "${version}"},
			}.read()
			assert.Empty(t, messages)
			assert.Equal(t, test.want, p.Source.Ref)
		})
	}

	p, messages := project{
		base:     git,
		override: `"version": "${rapids-cmake-version}"`,
		files:    release,
		vars:     map[string]string{versionVar: "25.02"},
	}.read()
	assert.Equal(t, "25.02", p.Version)
	assert.Contains(t, messages,
		"r/VERSION:1: warning: rapids-cmake-version is set to 25.02, but rapids-cmake takes 26.10")
}

func TestMessages(t *testing.T) {
	for _, test := range []struct{ name, base, override, want string }{
		{
			name:     "an unset variable",
			base:     git,
			override: `"git_tag": "v${team}"`,
			want:     `warning: Lib: ${team} is not set`,
		},
		{
			name:     "an unset environment variable",
			base:     git,
			override: `"git_tag": "v$ENV{UNSET}"`,
			want:     `warning: Lib: $ENV{UNSET} is not set`,
		},
		{
			name:     "an empty tag",
			base:     git,
			override: `"git_tag": "${x}"`,
			want:     `warning: Lib: "git_tag" expands to nothing`,
		},
		{
			name: "a misspelt field",
			base: git + `, "git_shalow": false`,
			want: `warning: Lib: unknown field "git_shalow"`,
		},
		{
			name: "src_dir",
			base: git + `, "src_dir": "c"`,
			want: `warning: Lib: "src_dir" is ignored`,
		},
		{
			name:     "a new URL with the old hash",
			base:     archive,
			override: `"version": "2.0"`,
			want:     `changes the URL but keeps the hash at r/cpm/`,
		},
		{
			name:     "a new URL with the old patches",
			base:     git + patches(patchA),
			override: `"git_url": "https://example.com/fork.git"`,
			want:     `changes the URL but keeps the patches at r/cpm/`,
		},
		{
			name: "a patch with no issue",
			base: git + patches(`"file": "a.diff"`),
			want: `is skipped, since it has no "issue"`,
		},
		{
			name: "an inherited fixed_in",
			base: git + patches(patchA+`, "fixed_in": "0.5"`, patchA),
			want: `is skipped, since it inherits "fixed_in": "0.5"`,
		},
		{
			name: "a semicolon in a patch's entry",
			base: git + patches(`"file": "a.diff", "issue": "a; b"`),
			want: `is skipped, since rapids-cmake drops an entry`,
		},
		{
			name: "a patch with another suffix",
			base: git + patches(`"file": "a.txt", "issue": "x"`),
			want: `is skipped, since rapids-cmake applies only .diff`,
		},
		{
			name:     "a version that is false",
			base:     git,
			override: `"version": "0"`,
			want:     `error: Lib: "version" is "0"`,
		},
		{
			name:     "an empty version",
			base:     git,
			override: `"version": "${x}"`,
			want:     `error: Lib: "version" expands to nothing`,
		},
		{
			name:     "a tag with no repository",
			base:     archive,
			override: `"git_tag": "x"`,
			want:     `error: Lib: the entry has "git_tag" but no "git_url"`,
		},
		{
			name:     "both kinds of source",
			base:     git,
			override: `"git_tag": "x", "url": "y"`,
			want:     `error: Lib: the entry mixes`,
		},
		{
			name: "no source",
			base: `"version": "1"`,
			want: `error: Lib: the entry has no source`,
		},
		{
			name:     "an unknown hash algorithm",
			base:     archive,
			override: `"url_hash": "CRC=00"`,
			want:     `error: Lib: unknown hash algorithm "CRC"`,
		},
		{
			name:     "an unclosed placeholder",
			base:     git,
			override: `"git_tag": "${x"`,
			want:     `error: Lib: "git_tag" has a placeholder with no`,
		},
		{
			name:     "a comment sign",
			base:     git,
			override: `"git_tag": "a#b"`,
			want:     `error: Lib: "git_tag" has a "#"`,
		},
		{
			name:     "white space",
			base:     git,
			override: `"git_tag": "a b"`,
			want:     `error: Lib: "git_tag" has white space`,
		},
		{
			name:     "deep nesting",
			base:     git,
			override: `"git_tag": "` + strings.Repeat("${", 99) + `"`,
			want:     `error: Lib: "git_tag" nests placeholders`,
		},
		{
			name: "a long expansion",
			base: git,
			override: `"version": "` + strings.Repeat("1", 100) +
				`", "git_tag": "` + strings.Repeat("${version}", 1000) + `"`,
			want: `error: Lib: "git_tag" expands to more than 64 KiB`,
		},
		{
			name:     "a long field",
			base:     git,
			override: `"version": "` + strings.Repeat("1", 64<<10+1) + `"`,
			want:     `error: Lib: "version" has more than the limit of 64`,
		},
		{
			name: "null for the patches",
			base: git + `, "patches": null`,
			want: `error: Lib: "patches" has null where an array`,
		},
		{
			name: "a missing patch",
			base: git + patches(`"file": "z.diff", "issue": "x"`),
			want: `error: Lib: cannot read the patch r/cpm/patches/z.d`,
		},
		{
			name: "a patch outside the project",
			base: git + patches(`"file": "../../../../z.diff", "issue": "x"`),
			want: `error: Lib: the patch "../../../../z.diff" is outsi`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, messages := project{base: test.base, override: test.override}.read()
			assert.Contains(t, messages, test.want)
		})
	}
	_, messages := project{base: git + `, "org": "a", "repo": "${{ b }}"`}.read()
	assert.Empty(t, messages, "other tools' fields")
}

// FuzzPlaceholders checks that escaped text comes out as it is, and that no text expands past the limit.
func FuzzPlaceholders(f *testing.F) {
	const limit = 64 << 10
	f.Add(`a${b${c}}$ENV{d}\#`)
	f.Fuzz(func(t *testing.T, text string) {
		manifests := Manifests{Vars: map[string]string{"b": "${b}"}}
		r := reader{Manifests: manifests, expansion: new(entry.Expansion)}
		s := r.newScope(entry.Entry{Diagnostics: new(resolver.Diagnostics)})
		expanded, _ := s.expand("field", entry.Field{Text: text})
		assert.LessOrEqual(t, len(expanded), limit)

		escaped := strings.NewReplacer(`\`, `\\`, "$", `\$`, "#", `\#`).Replace(text)
		expanded, ok := s.expand("field", entry.Field{Text: escaped})
		if len(text) <= limit {
			assert.True(t, ok)
			assert.Equal(t, text, expanded)
		}
	})
}
