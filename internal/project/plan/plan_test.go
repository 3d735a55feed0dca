package plan

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

func TestSourcesThatWouldBeTakenForSomethingElse(t *testing.T) {
	const url = "https://example.com/a.git"
	git := func(url, ref string) resolver.Source { return resolver.Source{Type: resolver.Git, URL: url, Ref: ref} }
	archive := func(url string) resolver.Source { return resolver.Source{Type: resolver.Archive, URL: url} }
	for _, c := range []struct {
		name   string
		source resolver.Source
		want   string
	}{
		{"an option as a ref", git(url, "--upload-pack=x"), "cannot name a git tag"},
		{"a refspec", git(url, "main:refs/heads/x"), `correct "git_tag"`},
		{"an option as a remote", git("-oProxyCommand=x", "main"), "is not a git URL"},
		{"a remote helper", git("ext::sh", "main"), "not a git URL; correct"},
		{"a relative path", archive("../a.zip"), "does not start with"},
		{"a line break", archive("https://example.com/a\n.zip"), "has a control character"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var diagnostics resolver.Diagnostics
			packages := []resolver.Package{{Name: "a", Source: c.source}}
			New(workspace.Open(fstest.MapFS{}), settings.Settings{}, nil, packages, &diagnostics)
			if assert.Len(t, diagnostics, 1) {
				assert.Contains(t, diagnostics[0].Message, c.want)
			}
		})
	}
}

func TestNoTargetOfARegistryModuleIsGuessed(t *testing.T) {
	p := &Package{Repo: "a", Records: []*buildfile.Record{{Main: "a", Headers: map[string]string{"a.h": "part"}}}}
	assert.Equal(t, "part", p.Provider("a.h"))
	p.Registry = &Registry{Module: "a"}
	assert.Empty(t, p.Provider("a.h"))
}
