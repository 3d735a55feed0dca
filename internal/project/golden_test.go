package project

import (
	"flag"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bazelbuild/buildtools/build"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-build/lockstep/internal/output"
	"github.com/lockstep-build/lockstep/internal/testhost"
)

var update = flag.Bool("update", false, "rewrite the golden workspaces' want folders")

func generate(dir string) (*Project, []output.Change) {
	p := Open(dir, nil)
	return p, p.Changes(p.Plan(p.Resolve(p.Manifests())))
}

// assertFormatted checks that buildifier would leave a Starlark file as it is.
func assertFormatted(t assert.TestingT, file output.File) {
	if name := path.Base(file.Path); path.Ext(name) == ".bzl" || path.Ext(name) == ".bazel" || name == "WORKSPACE" {
		syntax, err := build.Parse(file.Path, file.Content)
		if assert.NoError(t, err) {
			assert.Equal(t, string(build.Format(syntax)), string(file.Content))
		}
	}
}

// Each folder of testdata is a workspace. Its want folder holds the messages and the
// generated files, less the plain copies of the rules. The e2e tests load each one for real.
func TestGolden(t *testing.T) {
	dirs, err := filepath.Glob("testdata/*")
	require.NoError(t, err)
	require.NotEmpty(t, dirs)
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			root := t.TempDir()
			testhost.ReadGolden(t, dir).Write(t, root)
			p, changes := generate(root)
			got := testhost.Tree{"messages.out": strings.Join(append(p.Report(), ""), "\n")}
			for _, change := range changes {
				assertFormatted(t, change.New)
				if !strings.Contains(change.New.Path, "/rules/") {
					got[strings.ReplaceAll(change.New.Path, ".git", "_git")+".out"] = string(change.New.Content)
				}
			}
			if *update {
				require.NoError(t, os.RemoveAll(dir+"/want"))
				got.Write(t, dir+"/want")
			}
			assert.Equal(t, testhost.ReadGolden(t, dir+"/want/."), got)

			require.NoError(t, output.Write(root, changes))
			_, changes = generate(root)
			assert.Empty(t, changes, "a second run changes nothing")
		})
	}
}

func TestKeyOrderDoesNotMatterAndTextStaysText(t *testing.T) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	root := t.TempDir()
	hostile := rapid.StringOfN(rapid.SampledFrom([]rune("a\"';]$@%é(`")), 1, 8, -1)
	rapid.Check(t, func(r *rapid.T) {
		var entries []string
		var texts []string
		for i := range 3 {
			text := hostile.Draw(r, "text")
			texts = append(texts, text)
			entries = append(entries, fmt.Sprintf(`"p%d": {"version": "1", "git_url": "https://example.com/x", "git_tag": %q}`, i, "v"+texts[i]))
		}
		var results [2][]output.Change
		for i, order := range [][]string{entries, rapid.Permutation(entries).Draw(r, "order")} {
			testhost.Tree{"versions.json": `{"packages": {` + strings.Join(order, ",") + `}}`}.Write(t, root)
			_, results[i] = generate(root)
		}
		require.Equal(r, results[0], results[1])

		var refs []string
		for _, change := range results[0] {
			assertFormatted(r, change.New)
			if syntax, err := build.Parse("deps.bzl", change.New.Content); err == nil && path.Base(change.New.Path) == "deps.bzl" {
				for _, rule := range syntax.Rules("lockstep_git_repository") {
					refs = append(refs, strings.TrimPrefix(rule.AttrString("ref"), "v"))
				}
			}
		}
		assert.Equal(r, texts, refs)
	})
}
