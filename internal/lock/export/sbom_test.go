package export

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// planSource plans one package: a git source if there is a ref, and else an archive.
func planSource(t *testing.T, url, ref string) []*plan.Package {
	source := resolver.Source{Type: resolver.Git, URL: url, Ref: ref}
	if ref == "" {
		source.Type = resolver.Archive
		source.Hash = resolver.Hash{Algorithm: "SHA256", Hex: strings.Repeat("ab", 32)}
	}
	var diagnostics resolver.Diagnostics
	packages := []resolver.Package{{Name: "a", CMakeName: "a", Version: "1", Source: source}}
	planned := plan.New(workspace.Open(fstest.MapFS{}), settings.Settings{Out: "out"}, nil, packages, &diagnostics)
	require.False(t, diagnostics.HasErrors(), diagnostics)
	return planned.Packages
}

func TestEachSpellingOfGitHubHasOnePackageURL(t *testing.T) {
	for _, test := range []struct{ name, url, ref string }{
		{"scp's form", "git@github.com:acme/elm.git", "v1"},
		{"ssh", "ssh://git@github.com:22/acme/elm", "v1"},
		{"ssh on port 443", "ssh://git@ssh.github.com:443/acme/elm.git", "v1"},
		{"git's protocol", "git://github.com/acme/elm.git", "v1"},
		{"capitals, www and a slash", "http://www.GitHub.com/Acme/Elm.git/", "v1"},
		{"a full ref", "https://github.com/acme/elm", "refs/tags/v1"},
		{"an archive with a name", "https://www.github.com/acme/elm/archive/v1/elm-1.tar.gz", ""},
		{"a tarball", "https://github.com/acme/elm/tarball/v1", ""},
		{"codeload", "https://codeload.github.com/acme/elm/legacy.zip/refs/tags/v1", ""},
		{"the API", "https://api.github.com/repos/acme/elm/tarball/v1", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, "pkg:github/acme/elm@v1", itemsOf(planSource(t, test.url, test.ref))[0].purl)
		})
	}
	assert.Contains(t, itemsOf(planSource(t, "https://github.com.test/acme/elm.git", "v1"))[0].purl, "pkg:generic/")
}

func TestSerialNumberFollowsTheContent(t *testing.T) {
	serial := func(ref string) any {
		return CycloneDX("app", planSource(t, "https://h.test/a.git", ref)).(object)["serialNumber"]
	}
	first := serial("v1")
	assert.Regexp(t, `^urn:uuid:[0-9a-f]{8}-[0-9a-f]{4}-5[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`, first)
	assert.Equal(t, first, serial("v1"))
	assert.NotEqual(t, first, serial("v2"))
}
