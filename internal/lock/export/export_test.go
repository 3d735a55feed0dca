package export

import (
	"cmp"
	"flag"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/cpmfile"
	"github.com/lockstep-build/lockstep/resolver/rapids"
)

func drawPackage(t *rapid.T, name string, mayBeGit bool) resolver.Package {
	text := func(pattern string) string { return rapid.StringMatching(pattern).Draw(t, "text") }
	p := resolver.Package{
		Name:         name,
		CMakeName:    name,
		Version:      text(`(v?[1-9]\.[0-9])?`),
		SourceSubdir: text(`[a-z]{0,2}`),
	}
	p.Source = resolver.Source{Type: resolver.Archive, URL: "https://h.test/" + text(`([a-z%"\\@é]|\$\{x\}){1,6}`)}
	methods := []resolver.PatchMethod{resolver.PatchProgram}
	if mayBeGit && rapid.Bool().Draw(t, "git") {
		p.Source = resolver.Source{
			Type: resolver.Git,
			URL:  "https://h.test/" + text(`[a-z%#()@é]{1,6}`),
			Ref:  text(`[0-9a-f]{40}`),
		}
		methods = []resolver.PatchMethod{resolver.GitApply, resolver.GitAm}
	} else {
		p.Source.Hash = resolver.Hash{Algorithm: "SHA512", Hex: strings.Repeat(text(`[0-9a-f]{4}`), 32)}
	}
	for range rapid.IntRange(0, 3).Draw(t, "patches") {
		p.Patches = append(p.Patches, resolver.Patch{
			File:     text(`([ab]/fix\.diff|a b\.patch|0002\.patch)?`),
			Content:  []byte("\xe9\n" + text(`[a-z;"\\$ \t\r\n]{0,8}`) + "\n"),
			Method:   rapid.SampledFrom(methods).Draw(t, "method"),
			Required: true,
		})
	}
	return p
}

// sourceOf describes all that decides a package's tree.
func sourceOf(p resolver.Package) string {
	text := fmt.Sprintln(p.Name, p.Source.Type, forge.EscapeURL(p.Source.URL), p.Source.Ref, p.Source.Hash, p.SourceSubdir)
	for _, patch := range p.Patches {
		text += fmt.Sprintf("%s %t %q\n", patch.Method, patch.Required, patch.Content)
	}
	return text
}

func export(format string, packages ...resolver.Package) (Result, resolver.Diagnostics) {
	var diagnostics resolver.Diagnostics
	planned := plan.New(workspace.Open(fstest.MapFS{}), settings.Settings{Out: "out"}, nil, packages, &diagnostics)
	result := Write(format, planned.Packages, nil, &diagnostics)
	return result, diagnostics
}

func TestResolvingAnExportGivesTheSameSources(t *testing.T) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	for format, reader := range map[string]resolver.Format{
		"cpmfile": cpmfile.Manifests{Files: []string{"exported.json"}},
		"rapids":  rapids.Manifests{Defaults: []string{"defaults.json"}, Overrides: []string{"exported.json"}},
	} {
		t.Run(format, rapid.MakeCheck(func(t *rapid.T) {
			mayBeGit := format == "rapids"
			packages := []resolver.Package{drawPackage(t, "Alder", mayBeGit), drawPackage(t, "birch", mayBeGit)}
			result, diagnostics := export(format, packages...)
			require.False(t, diagnostics.HasErrors(), diagnostics)
			files := fstest.MapFS{
				"exported.json": {Data: result.Manifest},
				"defaults.json": {Data: []byte(`{"packages": {"birch": {"version": "9", "git_url": "u", "git_tag": "t",
					"source_subdir": "old", "patches": [{"file": "old.diff", "issue": "old"}]}}}`)},
			}
			for _, patch := range result.Patches {
				files[patch.Path] = &fstest.MapFile{Data: patch.Content}
			}
			again, diagnostics := resolver.Resolve(files, resolver.Options{}, reader)
			require.Empty(t, diagnostics)
			require.Len(t, again, len(packages))
			for i := range packages {
				assert.Equal(t, sourceOf(packages[i]), sourceOf(again[i]))
			}
		}))
	}
}

func TestNothingIsLostSilently(t *testing.T) {
	git := resolver.Source{Type: resolver.Git, URL: "https://h.test/a.git", Ref: strings.Repeat("a", 40)}
	for _, test := range []struct {
		name, format string
		p            resolver.Package
		want         string
	}{
		{
			"a branch", "rapids",
			resolver.Package{Source: resolver.Source{Type: resolver.Git, URL: git.URL, Ref: "main"}},
			"error: a: the source has no full commit",
		},
		{
			"properties that the format lacks", "rapids",
			resolver.Package{Source: git, Options: []string{"A"}, MinVersion: "1"},
			"warning: a: the format rapids cannot hold min_version, options",
		},
		{
			"a patch for another program", "rapids",
			resolver.Package{Source: git, Patches: []resolver.Patch{{Method: resolver.PatchProgram}}},
			"error: a: the patch 01-inline.patch needs patch",
		},
		{
			"a patch that splits a list", "rapids",
			resolver.Package{Source: git, Patches: []resolver.Patch{{Method: resolver.GitAm, Content: []byte("];\n")}}},
			"error: a: rapids-cmake cannot read",
		},
		{
			"a git source", "cpmfile",
			resolver.Package{Source: git},
			"error: a: a cpmfile.json holds only archives",
		},
		{
			"a variable in an option", "cpm-lock",
			resolver.Package{Source: git, Options: []string{"A ${b}"}},
			"error: a: the format cpm-lock cannot hold",
		},
		{
			"an open bracket", "cpm-lock",
			resolver.Package{Source: git, Options: []string{"A [b"}},
			"would not take its square brackets for text",
		},
		{
			"a bracket argument's end", "fetchcontent",
			resolver.Package{Source: git, SourceSubdir: "[[a]==]"},
			"would not take its square brackets for text",
		},
		{
			"a quote", "fetchcontent",
			resolver.Package{Source: git, SourceSubdir: `a"b`},
			`would cut or evaluate it at the "`,
		},
		{
			"a variable in a URL", "fetchcontent",
			resolver.Package{Source: resolver.Source{Type: resolver.Git, URL: git.URL + "${x}", Ref: git.Ref}},
			"would cut or evaluate it at the $",
		},
		{
			"a variable in a folder", "rapids",
			resolver.Package{Source: git, SourceSubdir: "${x}"},
			"would cut or evaluate it at the $",
		},
		{
			"a space in a name", "fetchcontent",
			resolver.Package{Source: git, CMakeName: "a b"},
			`cannot hold the name "a b"`,
		},
		{
			"a prebuilt package", "fetchcontent",
			resolver.Package{Source: resolver.Source{Type: resolver.Prebuilt}},
			"warning: a: the package is left out",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			test.p.Name = "a"
			test.p.CMakeName = cmp.Or(test.p.CMakeName, "a")
			test.p.Version = "1"
			_, diagnostics := export(test.format, test.p)
			assert.Contains(t, fmt.Sprint(diagnostics), test.want)
		})
	}
}
