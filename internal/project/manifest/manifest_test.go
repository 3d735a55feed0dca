package manifest

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/cpmfile"
	"github.com/lockstep-build/lockstep/resolver/rapids"
)

var hash = resolver.Hash{Algorithm: "SHA512", Hex: strings.Repeat("ab", 64)}

// readBack resolves a manifest with one entry. Any warning fails it, such as one for an unknown field.
func readBack(t *testing.T, format resolver.Format, root jsonedit.Object) resolver.Package {
	t.Helper()
	packages, diagnostics := resolver.Resolve(fstest.MapFS{
		"manifest.json":         {Data: jsonedit.Marshal(root, "  ")},
		".patch/alder/fix.diff": {Data: []byte("from a file\n")},
	}, resolver.Options{}, format)
	require.Empty(t, diagnostics)
	require.Len(t, packages, 1)
	return packages[0]
}

func readRapids(t *testing.T, entry RapidsEntry) resolver.Package {
	t.Helper()
	root := jsonedit.Object{}.With(RapidsTable, jsonedit.Object{}.With("alder", entry.Object()))
	return readBack(t, rapids.Manifests{Defaults: []string{"manifest.json"}}, root)
}

func readCPMFile(t *testing.T, dialect string, entry CPMFileEntry) resolver.Package {
	t.Helper()
	format := cpmfile.Manifests{Files: []string{"manifest.json"}, Dialect: dialect}
	return readBack(t, format, jsonedit.Object{}.With("alder", entry.Object()))
}

func TestARapidsArchiveReadsBack(t *testing.T) {
	p := readRapids(t, RapidsEntry{
		Version:        "1.2",
		URL:            "https://example.com/${version}.zip",
		URLHash:        hash,
		ExcludeFromAll: Stated(true),
		SourceSubdir:   Stated("cmake"),
		Patches: []RapidsPatch{
			{File: ".patch/alder/fix.diff", Issue: "Fix [this; now"},
			{InlineType: "diff", InlineLines: []string{"one", "two"}, Issue: "Fix that"},
		},
	})
	assert.Equal(t, "https://example.com/1.2.zip", p.Source.URL)
	assert.Equal(t, hash, p.Source.Hash)
	assert.True(t, p.ExcludeFromAll)
	assert.Equal(t, "cmake", p.SourceSubdir)
	require.Len(t, p.Patches, 2)
	assert.Equal(t, "from a file\n", string(p.Patches[0].Content))
	assert.Equal(t, "one\ntwo\n", string(p.Patches[1].Content))
	assert.True(t, p.Patches[0].Required && p.Patches[1].Required)
}

func TestARapidsGitSourceReadsBack(t *testing.T) {
	entry := RapidsEntry{Version: UnknownVersion, GitURL: "https://example.com/a.git", GitTag: "main"}
	p := readRapids(t, entry)
	assert.Equal(t, entry.GitURL, p.Source.URL)
	assert.Equal(t, "main", p.Source.Ref)
	assert.True(t, p.Source.Shallow)
	assert.False(t, p.Lookup.AlwaysDownload())

	entry.GitShallow = Stated(false)
	entry.AlwaysDownload = true
	p = readRapids(t, entry)
	assert.False(t, p.Source.Shallow)
	assert.True(t, p.Lookup.AlwaysDownload())
}

func TestACPMFileEntryReadsBack(t *testing.T) {
	entry := CPMFileEntry{
		Package:      "Alder",
		Bundled:      true,
		MinVersion:   "1",
		FindArgs:     []string{"CONFIG", "QUIET"},
		URL:          "https://example.com/a.zip",
		Version:      "1.2",
		Hash:         hash.Hex,
		Patches:      []string{"fix.diff"},
		SourceSubdir: "cmake",
		Options:      []string{"A ON", "B OFF"},
	}
	p := readCPMFile(t, "cpmfile-2026-07", entry)
	require.Len(t, p.Patches, 1)
	got := CPMFileEntry{
		Package:      p.CMakeName,
		Bundled:      p.Lookup.AlwaysDownload(),
		MinVersion:   p.MinVersion,
		FindArgs:     p.FindArgs,
		URL:          p.Source.URL,
		Version:      p.Version,
		Hash:         p.Source.Hash.Hex,
		Patches:      []string{strings.TrimPrefix(p.Patches[0].File, ".patch/alder/")},
		SourceSubdir: p.SourceSubdir,
		Options:      p.Options,
	}
	assert.Equal(t, entry, got)
}

func TestACPMFileRepositoryReadsBack(t *testing.T) {
	for _, c := range []struct {
		name  string
		entry CPMFileEntry
		url   string
	}{
		{"a tag", CPMFileEntry{Tag: "v1"}, "https://github.com/a/b/archive/refs/tags/v1.tar.gz"},
		{"a commit on a host", CPMFileEntry{GitHost: "h.test", SHA: "abcdef0123"}, "https://h.test/a/b/archive/abcdef0123"},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.entry.Repo = "a/b"
			c.entry.Hash = hash.Hex
			assert.Contains(t, readCPMFile(t, "cpmfile-2025-12", c.entry).Source.URL, c.url)
		})
	}
}
