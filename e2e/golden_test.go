package e2e

import (
	"encoding/json"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestGoldenWorkspacesLoad(t *testing.T) {
	dirs, err := filepath.Glob("../testdata/golden/*")
	require.NoError(t, err)
	require.NotEmpty(t, dirs)
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			files := testhost.ReadGolden(t, dir)
			out := "third_party/lockstep"
			if strings.Contains(files["BUILD.bazel"], "lockstep_out deps") {
				out = "deps"
			}
			files["CMakeLists.txt"] = strings.Replace(cmakeLists(), "third_party/lockstep", out, 1)
			p := newBazelProject(t, files)
			p.lockstep(t, "generate").ok(t)
			// These call each repository rule, and fetch none.
			if hasWorkspaceMode() {
				p.bazel(t, workspace, "query", "//external:all + //"+out+":all").ok(t)
			}
			p.bazel(t, bzlmod, "query", "//"+out+":all").ok(t)
			evaluateExtension(t, p)
			for _, cmake := range cmakes {
				p.configure(t, cmake, tempDir(t)).ok(t)
			}
		})
	}
}

// evaluateExtension makes Bazel run the generated extension, by asking which repositories one of its own can see.
// "bazel mod deps" would also run the extensions of every other module, which an offline machine does not have.
func evaluateExtension(t *testing.T, p *project) {
	t.Helper()
	mappingOf := func(repo string) (mapping map[string]string) {
		text := p.bazel(t, bzlmod, "mod", "dump_repo_mapping", repo).ok(t).stdout
		require.NoError(t, json.Unmarshal([]byte(text), &mapping))
		return mapping
	}
	module := p.read(t, "MODULE.bazel")
	if !strings.Contains(module, "use_repo(") {
		// Only an extension that has run to its end is known to lack a repository.
		p.write(t, tree{"MODULE.bazel": module + `use_repo(lockstep_deps, "absent")` + "\n"})
		output := p.bazel(t, bzlmod, "query", "@absent//:all").fails(t)
		assert.Contains(t, output, `does not generate repository "absent"`)
		return
	}
	ofExtension := regexp.MustCompile(`^(_main)?[~+]deps[~+]`)
	imported := mappingOf("")
	maps.DeleteFunc(imported, func(_, canonical string) bool { return !ofExtension.MatchString(canonical) })
	require.NotEmpty(t, imported)
	assert.Subset(t, mappingOf(slices.Min(slices.Collect(maps.Values(imported)))), imported)
}
