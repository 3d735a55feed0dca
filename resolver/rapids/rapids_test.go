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

var archive = `"version": "1.0", "url": "https://example.com/${version}.zip", "url_hash": "SHA1=` + strings.Repeat("a", 40) + `"`

// A project has one package, "Lib", whose fields the defaults and an override give.
type project struct {
	base, override string
	vars           map[string]string
	files          map[string]string
}

func (p project) read() (resolver.Package, string) {
	m := Manifests{Defaults: []string{"r/cpm/versions.json"}, Vars: p.vars, LookupEnv: func(name string) (string, bool) { return "env", name == "SET" }}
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
	p, messages := project{base: git + `, "source_subdir": "c"`, override: `"version": "2.0", "source_subdir": null`}.read()
	assert.Empty(t, messages)
	assert.Equal(t, []string{"v2.0", "", "o/first.json", "r/cpm/versions.json"}, []string{p.Source.Ref, p.SourceSubdir, p.Pos.File, p.Source.Pos.File})

	p, _ = project{base: git + patches(patchA), override: archive}.read()
	assert.Equal(t, resolver.Archive, p.Source.Type)
	assert.Equal(t, resolver.PatchProgram, p.Patches[0].Method)
}

func TestDownload(t *testing.T) {
	for _, test := range []struct {
		project
		want resolver.Download
	}{
		{project{base: git}, resolver.DownloadIfMissing},
		{project{base: git, override: `"version": "2"`}, resolver.DownloadIfMissing},
		{project{base: git, override: `"patches": []`}, resolver.DownloadPreferred},
		{project{base: git + `, "always_download": false`, override: `"git_tag": "x"`}, resolver.DownloadDeclined},
		{project{base: git + `, "always_download": false` + patches(patchA)}, resolver.DownloadRequired},
		{project{base: git + patches(patchA+`, "build": true`)}, resolver.DownloadIfMissing},
		{project{base: git + patches(patchA+`, "build": true`, `"file": "a.diff"`)}, resolver.DownloadRequired},
		{project{base: git + patches(patchA), vars: map[string]string{versionVar: "23.12"}}, resolver.DownloadIfMissing},
	} {
		p, _ := test.read()
		assert.Equal(t, test.want, p.Lookup.Download, test.project)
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
	assert.Equal(t, resolver.Patch{File: "r/cpm/patches/b.patch", Method: resolver.GitAm, Required: true, Pos: p.Pos, Content: p.Patches[0].Content}, p.Patches[0])
	assert.Equal(t, "o/c.diff", p.Patches[1].File)
	assert.Equal(t, resolver.Patch{Content: []byte("a[0];\n${b}\n"), Method: resolver.GitApply, Pos: p.Pos}, p.Patches[2])
}

func TestPlaceholders(t *testing.T) {
	release := map[string]string{"r/VERSION": "26.10.00\r\n", "r/RAPIDS_BRANCH": "release/26.10\n", "VERSION": "11.22.33"}
	for tag, want := range map[string]string{
		"${rapids-cmake-version}+${rapids-cmake-checkout-tag}": "26.10+release/26.10",
		"$ENV{${name}}": "env", "${raw}": "${version}", "@version@{version}$version": "@version@{version}$version", `a\\#b`: "a#b",
	} {
		p, messages := project{base: git, override: `"git_tag": "` + tag + `"`, files: release, vars: map[string]string{"name": "SET", "raw": "${version}"}}.read()
		assert.Empty(t, messages)
		assert.Equal(t, want, p.Source.Ref)
	}

	p, messages := project{base: git, override: `"version": "${rapids-cmake-version}"`, files: release, vars: map[string]string{versionVar: "25.02"}}.read()
	assert.Equal(t, "25.02", p.Version)
	assert.Contains(t, messages, "r/VERSION:1: warning: rapids-cmake-version is set to 25.02, but rapids-cmake takes 26.10")
}

func TestMessages(t *testing.T) {
	for want, test := range map[string]project{
		`warning: Lib: ${team} is not set`:                     {base: git, override: `"git_tag": "v${team}"`},
		`warning: Lib: $ENV{UNSET} is not set`:                 {base: git, override: `"git_tag": "v$ENV{UNSET}"`},
		`warning: Lib: "git_tag" expands to nothing`:           {base: git, override: `"git_tag": "${x}"`},
		`warning: Lib: unknown field "git_shalow"`:             {base: git + `, "git_shalow": false`},
		`warning: Lib: "src_dir" is ignored`:                   {base: git + `, "src_dir": "c"`},
		`changes the URL but keeps the hash at r/cpm/`:         {base: archive, override: `"version": "2.0"`},
		`changes the URL but keeps the patches at r/cpm/`:      {base: git + patches(patchA), override: `"git_url": "https://example.com/fork.git"`},
		`is skipped, since it has no "issue"`:                  {base: git + patches(`"file": "a.diff"`)},
		`is skipped, since it inherits "fixed_in": "0.5"`:      {base: git + patches(patchA+`, "fixed_in": "0.5"`, patchA)},
		`is skipped, since rapids-cmake drops an entry`:        {base: git + patches(`"file": "a.diff", "issue": "a; b"`)},
		`is skipped, since rapids-cmake applies only .diff`:    {base: git + patches(`"file": "a.txt", "issue": "x"`)},
		`error: Lib: "version" is "0"`:                         {base: git, override: `"version": "0"`},
		`error: Lib: "version" expands to nothing`:             {base: git, override: `"version": "${x}"`},
		`error: Lib: the entry has "git_tag" but no "git_url"`: {base: archive, override: `"git_tag": "x"`},
		`error: Lib: the entry mixes`:                          {base: git, override: `"git_tag": "x", "url": "y"`},
		`error: Lib: the entry has no source`:                  {base: `"version": "1"`},
		`error: Lib: unknown hash algorithm "CRC"`:             {base: archive, override: `"url_hash": "CRC=00"`},
		`error: Lib: "git_tag" has a placeholder with no`:      {base: git, override: `"git_tag": "${x"`},
		`error: Lib: "git_tag" has a "#"`:                      {base: git, override: `"git_tag": "a#b"`},
		`error: Lib: "git_tag" has white space`:                {base: git, override: `"git_tag": "a b"`},
		`error: Lib: "git_tag" nests placeholders`:             {base: git, override: `"git_tag": "` + strings.Repeat("${", 99) + `"`},
		`error: Lib: "git_tag" expands to more than 64 KiB`:    {base: git, override: `"version": "` + strings.Repeat("1", 100) + `", "git_tag": "` + strings.Repeat("${version}", 1000) + `"`},
		`error: Lib: "version" has more than the limit of 64`:  {base: git, override: `"version": "` + strings.Repeat("1", 64<<10+1) + `"`},
		`error: Lib: "patches" has null where an array`:        {base: git + `, "patches": null`},
		`error: Lib: cannot read the patch r/cpm/patches/z.d`:  {base: git + patches(`"file": "z.diff", "issue": "x"`)},
		`error: Lib: the patch "../../../../z.diff" is outsi`:  {base: git + patches(`"file": "../../../../z.diff", "issue": "x"`)},
	} {
		_, messages := test.read()
		assert.Contains(t, messages, want)
	}
	_, messages := project{base: git + `, "org": "a", "repo": "${{ b }}"`}.read()
	assert.Empty(t, messages, "other tools' fields")
}

// FuzzPlaceholders checks that escaped text comes out as it is, and that no text expands past the limit.
func FuzzPlaceholders(f *testing.F) {
	const limit = 64 << 10
	f.Add(`a${b${c}}$ENV{d}\#`)
	f.Fuzz(func(t *testing.T, text string) {
		s := reader{vars: map[string]string{"b": "${b}"}, expansion: new(entry.Expansion)}.scope(entry.Entry{Diagnostics: new(resolver.Diagnostics)})
		expanded, _ := s.expand("field", entry.Field{Text: text})
		assert.LessOrEqual(t, len(expanded), limit)

		escaped := strings.NewReplacer(`\`, `\\`, "$", `\$`, "#", `\#`).Replace(text)
		if expanded, ok := s.expand("field", entry.Field{Text: escaped}); len(text) <= limit {
			assert.True(t, ok)
			assert.Equal(t, text, expanded)
		}
	})
}
