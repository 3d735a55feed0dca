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
	tree = testhost.Tree
	// An object is a JSON object, such as a manifest or one of its entries.
	object = map[string]any
)

// workspaceDir is the one Bazel workspace that the tests take turns with.
func workspaceDir() string { return filepath.Join(scratch, "workspace-é") }

// outputBase is that of the shared workspace's Bazel server.
func outputBase() string { return filepath.Join(scratch, "output-base") }

// A project is a user's folder, with a download cache of its own.
type project struct {
	dir   string
	cache string
	// outputBase is empty unless the project has a Bazel server of its own.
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
	needBasicPrograms(t)
	needBazel(t)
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
	needBasicPrograms(t)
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

// replace edits one of the project's files, which must hold the old text.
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

// assertBuildifierAccepts checks the format and the lint of the generated Starlark.
func (p *project) assertBuildifierAccepts(t testing.TB) {
	t.Helper()
	run(t, p.dir, nil, "buildifier", "-mode=diff", "-lint=warn", "-r", "third_party").ok(t)
}

// A mode is a way to run Bazel, such as with one of its two systems of dependencies.
type mode struct {
	name string
	// flags follow Bazel's command, and startup comes before it.
	flags   []string
	startup []string
}

var (
	bzlmod    = mode{name: "Bzlmod", flags: []string{"--enable_bzlmod"}}
	workspace = mode{name: "WORKSPACE", flags: []string{"--noenable_bzlmod", "--enable_workspace"}}
	// modes are those that the Bazel on PATH can run here.
	modes = []mode{bzlmod, workspace}
)

// lastMode returns WORKSPACE if that can be tested, and else Bzlmod.
func lastMode() mode { return modes[len(modes)-1] }

// forEachMode runs a subtest with each of the modes.
func forEachMode(t *testing.T, test func(t *testing.T, m mode)) {
	for _, m := range modes {
		t.Run(m.name, func(t *testing.T) { test(t, m) })
	}
}

// fixedPath keeps the scratch folder out of every action, so that a disk cache
// can give the examples the Go packages that "bazel test" compiled.
const fixedPath = "--incompatible_strict_action_env"

func (p *project) bazel(t testing.TB, m mode, command string, args ...string) result {
	t.Helper()
	if slices.Contains([]string{"build", "cquery", "run", "test"}, command) {
		args = append([]string{fixedPath}, args...)
	}
	common := []string{
		"--output_base=" + cmp.Or(p.outputBase, outputBase()), command, "--repository_cache=", "--noshow_progress",
	}
	return run(t, p.dir, nil, "bazel", slices.Concat(m.startup, common, m.flags, args)...)
}

// bazelTrees fetches repositories, which must each have a root BUILD file, and returns their folders.
func (p *project) bazelTrees(t testing.TB, m mode, repos ...string) map[string]string {
	t.Helper()
	var query []string
	for _, repo := range repos {
		query = append(query, "@"+repo+"//:BUILD.bazel")
	}
	dirs := map[string]string{}
	locations := p.bazel(t, m, "query", "--output=location", strings.Join(query, " + ")).ok(t).stdout
	for line := range strings.Lines(locations) {
		file, target, _ := strings.Cut(line, ":1:1: source file @")
		repo, _, _ := strings.Cut(target, "//")
		dirs[repo] = filepath.Dir(file)
	}
	require.Len(t, dirs, len(repos))
	return dirs
}

// expunge makes the shared Bazel server forget all that it has fetched, and stops it.
func expunge(t *testing.T) {
	entries, _ := os.ReadDir(filepath.Join(outputBase(), "external"))
	for _, entry := range entries {
		require.NoError(t, os.RemoveAll(filepath.Join(outputBase(), "external", entry.Name())))
	}
	run(t, workspaceDir(), nil, "bazel", "--output_base="+outputBase(), "shutdown").ok(t)
}

// verify runs "lockstep verify" with the shared Bazel server.
func (p *project) verify(t *testing.T, args ...string) result {
	return p.lockstep(t, append([]string{"verify", "--bazel-output-base", outputBase()}, args...)...)
}

// cmakes are the machine's own CMake and CMake 4.
var cmakes = []string{"cmake", "cmake4"}

// forEachCMake runs a subtest with each CMake in turn.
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
	common := []string{"-S", ".", "-B", build, "-Werror=dev", "-Wno-deprecated"}
	return run(t, p.dir, env, cmake, append(common, flags...)...)
}

// cmakeProject starts a CMakeLists.txt that needs no compiler.
const cmakeProject = `cmake_minimum_required(VERSION 3.24)
project(user NONE)
`

// cmakeLists returns a CMakeLists.txt that needs no compiler, and includes deps.cmake before the given lines.
func cmakeLists(lines ...string) string {
	return cmakeProject + "include(third_party/lockstep/deps.cmake)\n" + strings.Join(lines, "\n") + "\n"
}

// fetchOnly returns CMake lines that fetch packages, for cmakeTree to find.
func fetchOnly(keys ...string) string {
	return fmt.Sprintf(`foreach(key IN ITEMS %s)
  lockstep_add(${key} DOWNLOAD_ONLY)
  file(WRITE "${CMAKE_BINARY_DIR}/${key}.dir" "${${key}_SOURCE_DIR}")
endforeach()`, strings.Join(keys, " "))
}

// cmakeTree returns the folder that the lines of fetchOnly fetched a package to.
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

// sha256Of returns a hash as the url_hash of a versions.json has it.
func sha256Of(data []byte) string { return fmt.Sprintf("SHA256=%x", sha256.Sum256(data)) }

// sha512Of returns a hash as a cpmfile.json has it.
func sha512Of(data []byte) string { return fmt.Sprintf("%x", sha512.Sum512(data)) }
