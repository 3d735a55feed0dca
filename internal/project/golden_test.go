package project

import (
	"flag"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bazelbuild/buildtools/build"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

const goldenDir = "../../testdata/golden/"

var update = flag.Bool("update", false, "rewrite the golden workspaces' want folders")

// A run holds the diagnostics of one call of generate.
type run struct{ diagnostics resolver.Diagnostics }

func (r *run) Failed() bool { return r.diagnostics.HasErrors() }

// Report returns the lines that a user would see.
func (r *run) Report() []string {
	r.diagnostics.Sort()
	var lines []string
	for _, d := range r.diagnostics {
		lines = append(lines, d.String())
	}
	return lines
}

// generate takes every step even after an error, which each later step must then pass on.
func generate(dir string) (*run, []output.Change) { return generateAfter(Open, dir) }

func generateAfter(
	open func(string, []settings.Flag, *resolver.Diagnostics) (*Project, error), dir string,
) (*run, []output.Change) {
	r := &run{}
	p, _ := open(dir, nil, &r.diagnostics)
	loaded, _ := p.Load(LoadOptions{}, &r.diagnostics)
	changes, _ := loaded.Changes(&r.diagnostics)
	return r, changes
}

func hasStarlarkSuffix(name string) bool {
	return slices.Contains([]string{".bzl", ".bazel", ".BUILD"}, path.Ext(name))
}

// assertFormatted checks that buildifier would leave a Starlark file as it is.
func assertFormatted(t assert.TestingT, file output.File) {
	if hasStarlarkSuffix(file.Path) || path.Base(file.Path) == "WORKSPACE" {
		syntax, err := build.Parse(file.Path, file.Content)
		if assert.NoError(t, err) {
			assert.Equal(t, string(build.Format(syntax)), string(file.Content))
		}
	}
}

// Each folder of testdata/golden is a workspace. Its want folder holds the messages and the
// generated files, less the plain copies of the rules. The e2e tests load each one for real.
func TestGolden(t *testing.T) {
	dirs, err := filepath.Glob(goldenDir + "*")
	require.NoError(t, err)
	require.NotEmpty(t, dirs)
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			root := t.TempDir()
			testhost.ReadGolden(t, dir).Write(t, root)
			p, changes := generate(root)
			requireSameAfterOpenToLoad(t, root, p, changes)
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

			require.NoError(t, output.Write(t.Context(), root, changes))
			_, changes = generate(root)
			assert.Empty(t, changes, "a second run changes nothing")
		})
	}
}

// requireSameAfterOpenToLoad holds what check does to the outcome of [generate].
func requireSameAfterOpenToLoad(t *testing.T, dir string, want *run, wantChanges []output.Change) {
	got, changes := generateAfter(OpenToLoad, dir)
	require.Equal(t, want.Report(), got.Report())
	require.Equal(t, wantChanges, changes)
}
