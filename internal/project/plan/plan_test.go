package plan

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

func TestSourcesThatWouldBeTakenForSomethingElse(t *testing.T) {
	const url = "https://example.com/a.git"
	for want, source := range map[string]resolver.Source{
		"cannot name a git tag":   {Type: resolver.Git, URL: url, Ref: "--upload-pack=x"},
		"correct \"git_tag\"":     {Type: resolver.Git, URL: url, Ref: "main:refs/heads/x"},
		"is not a git URL":        {Type: resolver.Git, URL: "-oProxyCommand=x", Ref: "main"},
		"not a git URL; correct":  {Type: resolver.Git, URL: "ext::sh", Ref: "main"},
		"does not start with":     {Type: resolver.Archive, URL: "../a.zip"},
		"has a control character": {Type: resolver.Archive, URL: "https://example.com/a\n.zip"},
	} {
		var diagnostics resolver.Diagnostics
		New(workspace.Open(fstest.MapFS{}), settings.Settings{}, nil, []resolver.Package{{Name: "a", Source: source}}, &diagnostics)
		if assert.Len(t, diagnostics, 1, want) {
			assert.Contains(t, diagnostics[0].Message, want)
		}
	}
}
