package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// readmeBlocks returns the text of the README's code blocks in one language.
func readmeBlocks(t *testing.T, language string) []string {
	var blocks []string
	for _, block := range codeBlock.FindAllStringSubmatch(readFile(t, "../README.md"), -1) {
		if block[2] == language {
			blocks = append(blocks, block[3])
		}
	}
	require.NotEmpty(t, blocks, language)
	return blocks
}

// The first command shows the README's rule, which comes of the README's manifest. CI itself runs the second.
func TestReadmeFirstScreen(t *testing.T) {
	t.Parallel()
	commands := strings.Split(strings.TrimSpace(readmeBlocks(t, "sh")[0]), "\n")
	require.Len(t, commands, 2)
	const example = "../examples/minimal"
	before := testhost.ReadTree(t, example)

	printed := run(t, "..", nil, "sh", "-c", commands[0]).ok(t).stdout
	inMacro := regexp.MustCompile(`(?m)^(.)`).ReplaceAllString(readmeBlocks(t, "starlark")[0], "    $1")
	assert.Contains(t, printed, inMacro)
	assert.Contains(t, printed, `_lockstep_declare("json"`)
	assert.Equal(t, before, testhost.ReadTree(t, example))
	assert.Equal(t, readmeBlocks(t, "json")[0], before["versions.json"])
	assert.Contains(t, before["CMakeLists.txt"], readmeBlocks(t, "cmake")[0])

	testCommand, _, _ := strings.Cut(commands[1], "#")
	assert.Contains(t, readFile(t, "../.ci/run"), strings.TrimSpace(testCommand))
}

// Its name puts it beside the other examples, whose compiled Gazelle it reuses.
func TestReadmeExample(t *testing.T) {
	samples := readmeBlocks(t, "console")
	require.Len(t, samples, 4)
	wholeWay := samples[0]
	check := samples[1]
	audit := samples[2]
	verify := samples[3]

	r := newReader(t)
	files := testhost.ReadTree(t, filepath.Join("..", "examples", "minimal"))
	// With no network, Bazel needs a mirror and the machine's own Go.
	files["BUILD.bazel"] += "\n" + r.mirrorDirective()
	files["MODULE.bazel"] += `bazel_dep(name = "rules_go", version = "0.59.0", dev_dependency = True)
go_sdk = use_extension("@rules_go//go:extensions.bzl", "go_sdk", dev_dependency = True)
go_sdk.host(name = "go_sdk")
`
	files[".bazelrc"] = "build " + fixedPath + "\ncommon --repository_cache=\n"
	r.write(t, files)
	// A binary that is built with -trimpath does not know its checkout, and "init" then names this place.
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	beside := filepath.Join(r.dir, "..", "lockstep")
	require.NoError(t, os.Symlink(checkout, beside))
	t.Cleanup(func() { assert.NoError(t, os.Remove(beside)) })
	r.enterAll(t, wholeWay, 0)
	r.enterAll(t, verify, 1)

	r.replace(t, "versions.json", "3.11.2", "3.11.3")
	r.enterAll(t, check, 1)

	r.project = newProject(t, tree{
		"MODULE.bazel":   `bazel_dep(name = "fmt", version = "10.1.0")`,
		"CMakeLists.txt": "FetchContent_Declare(fmt GIT_REPOSITORY https://github.com/fmtlib/fmt GIT_TAG 10.2.1)",
	})
	r.enterAll(t, audit, 1)
}
