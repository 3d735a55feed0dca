package e2e

import (
	"cmp"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

type (
	tree   = testhost.Tree
	object = map[string]any
)

func workspaceDir() string { return filepath.Join(scratch, "workspace-é") }
func outputBase() string   { return filepath.Join(scratch, "output-base") }

// A project is a user's folder, with a download cache of its own.
type project struct {
	dir   string
	cache string
	// outputBase is Bazel's, if that is not the shared one.
	outputBase string
}

// newProject makes a project for CMake alone.
func newProject(t testing.TB, files tree) *project {
	t.Helper()
	p := &project{dir: tempDir(t), cache: t.TempDir()}
	files.Write(t, p.dir)
	return p
}

// newBazelProject makes a project in the shared workspace, whose Bazel server is
// already running. Such tests cannot be parallel.
func newBazelProject(t testing.TB, files tree) *project {
	t.Helper()
	p := &project{dir: workspaceDir(), cache: t.TempDir()}
	entries, _ := os.ReadDir(p.dir) // the server needs the folder itself to stay
	for _, entry := range entries {
		require.NoError(t, os.RemoveAll(filepath.Join(p.dir, entry.Name())))
	}
	tree{"MODULE.bazel": "", "WORKSPACE": "", "BUILD.bazel": ""}.With(files).Write(t, p.dir)
	return p
}

// tempDir returns a new folder inside the scratch git work tree, with spaces and accents in its name.
func tempDir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp(scratch, "un été ") //nolint:usetesting // t.TempDir is not in a work tree
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, os.RemoveAll(dir)) })
	return dir
}

func (p *project) write(t testing.TB, files tree) { files.Write(t, p.dir) }

func (p *project) read(t testing.TB, name string) string {
	t.Helper()
	return readFile(t, filepath.Join(p.dir, name))
}

func (p *project) replace(t testing.TB, name, old, replacement string) {
	t.Helper()
	text := p.read(t, name)
	require.Contains(t, text, old)
	p.write(t, tree{name: strings.ReplaceAll(text, old, replacement)})
}

func readFile(t testing.TB, file string) string {
	t.Helper()
	content, err := os.ReadFile(file)
	require.NoError(t, err)
	return string(content)
}

func (p *project) lockstep(t testing.TB, args ...string) result {
	t.Helper()
	return run(t, p.dir, []string{"XDG_CACHE_HOME=" + p.cache}, "lockstep", args...)
}

// A mode is one of Bazel's two systems of dependencies.
type mode struct {
	name    string
	flags   []string
	startup []string
}

var (
	bzlmod    = mode{name: "Bzlmod", flags: []string{"--enable_bzlmod"}}
	workspace = mode{name: "WORKSPACE", flags: []string{"--noenable_bzlmod", "--enable_workspace"}}
	modes     = []mode{bzlmod, workspace}
)

// fixedPath keeps the scratch folder out of every action, so that a disk cache
// can give the examples the Go packages that "bazel test" compiled.
const fixedPath = "--incompatible_strict_action_env"

func (p *project) bazel(t testing.TB, m mode, command string, args ...string) result {
	t.Helper()
	if slices.Contains([]string{"build", "cquery", "run", "test"}, command) {
		args = append([]string{fixedPath}, args...)
	}
	return run(t, p.dir, nil, "bazel", slices.Concat(
		m.startup, []string{"--output_base=" + cmp.Or(p.outputBase, outputBase()), command, "--repository_cache=", "--noshow_progress"}, m.flags, args)...)
}

// bazelTrees fetches repositories, which must each have a root BUILD file, and returns their folders.
func (p *project) bazelTrees(t testing.TB, m mode, repos ...string) map[string]string {
	t.Helper()
	var query []string
	for _, repo := range repos {
		query = append(query, "@"+repo+"//:BUILD.bazel")
	}
	dirs := map[string]string{}
	for line := range strings.Lines(p.bazel(t, m, "query", "--output=location", strings.Join(query, " + ")).ok(t).stdout) {
		file, target, _ := strings.Cut(line, ":1:1: source file @")
		repo, _, _ := strings.Cut(target, "//")
		dirs[repo] = filepath.Dir(file)
	}
	require.Len(t, dirs, len(repos))
	return dirs
}

// cmakes are the machine's own CMake and CMake 4.
var cmakes = []string{"cmake", "cmake4"}

func forEachCMake(t *testing.T, test func(t *testing.T, cmake string)) {
	for _, cmake := range cmakes {
		t.Run(cmake, func(t *testing.T) { test(t, cmake) })
	}
}

// configure runs CMake with every warning for developers made an error.
// An argument of the form NAME=VALUE sets an environment variable.
func (p *project) configure(t testing.TB, cmake, build string, args ...string) result {
	t.Helper()
	isVariable := func(arg string) bool { return !strings.HasPrefix(arg, "-") && strings.Contains(arg, "=") }
	env := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return !isVariable(arg) })
	flags := slices.DeleteFunc(slices.Clone(args), isVariable)
	return run(t, p.dir, env, cmake, append([]string{"-S", ".", "-B", build, "-Werror=dev", "-Wno-deprecated"}, flags...)...)
}

// cmakeLists returns a project that needs no compiler, and includes deps.cmake before its lines.
func cmakeLists(lines ...string) string {
	return "cmake_minimum_required(VERSION 3.24)\nproject(user NONE)\ninclude(third_party/lockstep/deps.cmake)\n" + strings.Join(lines, "\n") + "\n"
}

// fetchOnly returns CMake lines that fetch packages, for cmakeTree to find.
func fetchOnly(keys ...string) string {
	return fmt.Sprintf(`foreach(key IN ITEMS %s)
  lockstep_add(${key} DOWNLOAD_ONLY)
  file(WRITE "${CMAKE_BINARY_DIR}/${key}.dir" "${${key}_SOURCE_DIR}")
endforeach()`, strings.Join(keys, " "))
}

func cmakeTree(t testing.TB, build, key string) string {
	t.Helper()
	return readFile(t, filepath.Join(build, key+".dir"))
}

// sources reads a fetched tree, less what Bazel, git and lockstep keep in it.
func sources(t testing.TB, dir string) tree {
	t.Helper()
	return testhost.ReadTree(t, dir, ".git", ".lockstep-stamp", "BUILD.bazel", "REPO.bazel", "WORKSPACE")
}

func toJSON(t testing.TB, value any) string {
	t.Helper()
	text, err := json.MarshalIndent(value, "", "  ")
	require.NoError(t, err)
	return string(text)
}

func sha256Of(data []byte) string { return fmt.Sprintf("SHA256=%x", sha256.Sum256(data)) }
func sha512Of(data []byte) string { return fmt.Sprintf("%x", sha512.Sum512(data)) }
