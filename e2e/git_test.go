package e2e

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// gitPassword has the characters that a shell, a CMake list and git's own quoting could damage.
const gitPassword = `it's a;[secret\`

// harmfulGitSettings would each change a tree or stop a fetch. @ stands for their folder.
const harmfulGitSettings = `[core]
attributesFile = @/git/attributes
autocrlf = true
eol = crlf
fileMode = false
hooksPath = @/template/hooks
ignoreCase = true
sparseCheckout = true
symlinks = false
whitespace = -trailing-space
[filter "lfs"]
smudge = echo content
[filter "own"]
smudge = false
required = true
[init]
defaultObjectFormat = sha256
defaultRefFormat = reftable
templateDir = @/template
[transfer]
fsckObjects = true
[protocol]
version = 0
[submodule]
active = nothing
recurse = true
[submodule "lib é"]
update = none
[submodule "private"]
update = checkout
[clone]
defaultRemoteName = upstream
rejectShallow = true
[remote "origin"]
url = @/nowhere
uploadpack = false
[safe]
bareRepository = explicit
[am]
keepcr = true
[apply]
whitespace = error
[mailinfo]
scissors = true
[commit]
gpgSign = true
[gpg]
program = false
`

// serveWithLogin serves a host's repositories as a proxy that wants gitPassword, and that refuses the header X-Oak.
func serveWithLogin(t *testing.T, host *testhost.Host) string {
	git, err := exec.LookPath("git")
	require.NoError(t, err)
	backend := &cgi.Handler{
		Path: git,
		Args: []string{"http-backend"},
		Env:  []string{"GIT_PROJECT_ROOT=" + host.Dir, "GIT_HTTP_EXPORT_ALL=1"},
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != gitPassword || r.Header.Get("X-Oak") != "" {
			w.Header().Set("WWW-Authenticate", `Basic realm="test"`)
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		backend.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// awkwardUser returns the environment of a hook in the repository own, whose user has harmfulGitSettings.
// Only that user's settings lead from the host's moved/ folder to oak, and past the login of the host's HTTP URL.
func awkwardUser(t *testing.T, host *testhost.Host, own *testhost.Repo) []string {
	dir := t.TempDir()
	const failingHook = "#!/bin/sh\nexit 1\n"
	tree{
		"harmful": strings.ReplaceAll(harmfulGitSettings, "@", dir),
		"system":  fmt.Sprintf("[include]\npath = harmful\n[http %q]\nproxy = %s\n", host.HTTP, serveWithLogin(t, host)),
		"global": fmt.Sprintf(`[include]
path = harmful
[includeIf "hasconfig:remote.*.url:%s/**"]
path = header
[includeIf "hasconfig:remote.*.url:%s/**"]
path = login
`, host.Git, host.HTTP),
		"header": "[http]\nextraHeader = X-Oak: yes\n",
		// The empty helper drops the one before it.
		"login": `[http]
sslVerify
[credential]
helper = "!echo username=me; echo password=wrong; :"
helper =
helper = "!f() {\n echo username=me; printf 'password=%s\\n' \"$GIT_TOKEN\"; }; f"
`,
		"git/attributes":                        "* text eol=crlf\n",
		"template/info/attributes":              "* text eol=crlf\n",
		"template/hooks/post-checkout*":         failingHook,
		"template/hooks/pre-applypatch*":        failingHook,
		"template/hooks/reference-transaction*": failingHook,
	}.Write(t, dir)
	gitDir := filepath.Join(own.Dir, ".git")
	return []string{
		"XDG_CONFIG_HOME=" + dir,
		"GIT_CONFIG_SYSTEM=" + dir + "/system",
		"GIT_CONFIG_GLOBAL=" + dir + "/global",
		"GIT_CONFIG=" + dir + "/harmful",
		"GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url." + host.Git + "/.insteadOf",
		"GIT_CONFIG_VALUE_0=" + host.Git + "/moved/",
		"GIT_CONFIG_PARAMETERS='core.symlinks=false' 'fetch.fsckObjects=true'",
		"GIT_TOKEN=" + gitPassword,
		"GIT_TERMINAL_PROMPT=0",
		"NO_PROXY=none.invalid",
		"no_proxy=none.invalid",

		"GIT_DIR=" + gitDir,
		"GIT_COMMON_DIR=" + gitDir,
		"GIT_INDEX_FILE=" + gitDir + "/index",
		"GIT_OBJECT_DIRECTORY=" + gitDir + "/objects",
		"GIT_QUARANTINE_PATH=" + gitDir + "/objects",
		"GIT_SHALLOW_FILE=" + gitDir + "/shallow",
		"GIT_WORK_TREE=" + own.Dir,
		"GIT_PREFIX=src/",

		"GIT_ATTR_SOURCE=nothing",
		"GIT_COMMITTER_DATE=never",
		"GIT_DEFAULT_HASH=sha256",
		"GIT_DEFAULT_REF_FORMAT=reftable",
		"GIT_GLOB_PATHSPECS=1",
		"GIT_NAMESPACE=other",
		"GIT_TEMPLATE_DIR=" + dir + "/template",
		"POSIXLY_CORRECT=1",
	}
}

// withRepoEnv returns Bzlmod's mode with variables for the repository rules.
func withRepoEnv(env []string) mode {
	m := mode{flags: slices.Clone(bzlmod.flags)}
	for _, variable := range env {
		m.flags = append(m.flags, "--repo_env="+variable)
	}
	return m
}

// addSkippedSubmodule commits a submodule that has "update = none", and that no server has.
func addSkippedSubmodule(repo, other *testhost.Repo) {
	repo.Git("config", "--file", ".gitmodules", "submodule.private.update", "none")
	repo.AddSubmodule("private", "../missing.git", other)
}

func gitmodulesOf(t *testing.T, repo *testhost.Repo) tree {
	return tree{".gitmodules": readFile(t, filepath.Join(repo.Dir, ".gitmodules"))}
}

// serveOak serves a repository with attributes and submodules, and returns its commit and the tree of its checkout.
func serveOak(t *testing.T, host *testhost.Host) (string, tree) {
	leaf := host.Repo(t, "leaf.git")
	leaf.Commit(tree{"leaf.txt": "leaf\n", "link@": "leaf.txt"})
	lib := host.Repo(t, "lib.git")
	lib.Commit(tree{"lib.txt": "lib\n"})
	addSkippedSubmodule(lib, leaf)
	lib.AddSubmodule("leaf", host.HTTP+"/leaf.git", leaf)

	oak := host.Repo(t, "oak.git")
	files := original.With(tree{
		".gitattributes": "*.bat eol=crlf\nid.txt ident\n*.bin filter=lfs -text\nkeep.txt filter=own\n*.c text\n",
		"table.bin": fmt.Sprintf("version https://git-lfs.github.com/spec/v1\noid sha256:%x\nsize 8\n",
			sha256.Sum256([]byte("content\n"))),
		"id.txt":  "$Id$\n",
		"run.bat": "rem\n",
		"oak.c":   "text\n",
		"run*":    "true\n",
		"link@":   "a.txt",
	})
	oak.Commit(files)
	oak.Git("config", "--file", ".gitmodules", "submodule.lib é.update", "rebase")
	oak.AddSubmodule("lib é", "../lib.git", lib)
	addSkippedSubmodule(oak, leaf)
	// Old repositories have such commits, which fsckObjects refuses. No branch holds this one.
	text := "tree " + oak.Git("rev-parse", "HEAD^{tree}") + "author nobody\ncommitter nobody\n\nOld\n"
	tree{"commit": text}.Write(t, oak.Dir)
	commit := strings.TrimSpace(oak.Git("hash-object", "-w", "--literally", "-t", "commit", "commit"))

	return commit, files.With(gitmodulesOf(t, oak)).With(gitmodulesOf(t, lib).Under("lib é/")).With(tree{
		"id.txt":              "$Id: " + strings.TrimSpace(oak.Git("rev-parse", "HEAD:id.txt")) + " $\n",
		"run.bat":             "rem\r\n",
		"lib é/lib.txt":       "lib\n",
		"lib é/leaf/leaf.txt": "leaf\n",
		"lib é/leaf/link@":    "leaf.txt",
	})
}

func TestGitSettingsOfTheUserOnlyReachServers(t *testing.T) {
	host := testhost.New(t)
	commit, oak := serveOak(t, host)
	_, elm := serveLibrary(t, host, "elm", original)
	elmWant := tree{"a.txt": original["a.txt"], "logo": "\x00\x01", "new.txt": "new\n"}
	want := map[string]tree{
		"oak": oak.With(edited).With(tree{"new.txt": "trailing\n"}),
		"elm": elmWant,
	}
	patches := func(files ...string) (list []object) {
		for _, file := range files {
			list = append(list, object{"file": file, "issue": "a test", "required": true})
		}
		return list
	}
	p := newBazelProject(t, tree{
		"versions.json": toJSON(t, object{"packages": object{
			"oak": object{
				"version": "1.0", "git_url": host.Git + "/moved/oak.git", "git_tag": commit,
				"patches": patches("edit.patch", "space.diff"),
			},
			"elm": withFields(elm, object{"patches": patches("delete.diff", "binary.diff")}),
		}}),
		"patches/edit.patch":  testhost.Diff(t, original, edited, "format-patch", "--stdout"),
		"patches/space.diff":  testhost.Diff(t, tree{}, tree{"new.txt": "trailing \n"}, "diff"),
		"patches/delete.diff": "--- a/keep.txt\n+++ /dev/null\n@@ -1 +0,0 @@\n-kept\n",
		"patches/binary.diff": testhost.Diff(t, tree{"a.txt": original["a.txt"]}, elmWant, "diff", "--binary"),
		"CMakeLists.txt": cmakeLists(
			`execute_process(COMMAND sh -c "env | grep -v ^LC_ | sort" OUTPUT_FILE "${CMAKE_BINARY_DIR}/before")`,
			fetchOnly("oak", "elm"),
			`execute_process(COMMAND sh -c "env | grep -v ^LC_ | sort" OUTPUT_FILE "${CMAKE_BINARY_DIR}/after")`),
	})
	own := testhost.NewRepo(t, t.TempDir())
	own.Commit(tree{"mine.txt": "mine\n"})
	ownFiles := testhost.ReadTree(t, own.Dir)
	env := awkwardUser(t, host, own)

	locked := run(t, p.dir, append([]string{"XDG_CACHE_HOME=" + p.cache}, env...), "lockstep", "lock").ok(t)
	assert.Contains(t, locked.output, "oak: both builds get only the Git LFS pointers of table.bin;")
	p.assertBuildifierAccepts(t)
	t.Run("Bazel", func(t *testing.T) {
		for key, dir := range p.bazelTrees(t, withRepoEnv(env), "oak", "elm") {
			assert.Equal(t, want[key], sources(t, dir), key)
		}
	})
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		p.configure(t, cmake, build, env...).ok(t)
		for key, dir := range cmakeTrees(t, build, []string{"oak", "elm"}) {
			assert.Equal(t, want[key], sources(t, dir), key)
		}
		p.lockstep(t, "verify", "--no-bazel", "--cmake-build", build).ok(t)
		assert.Empty(t, run(t, build, nil, "diff", "before", "after").output, "the environment is restored")
		for name, content := range testhost.ReadTree(t, build, "before", "after") {
			assert.NotContains(t, content, "username=me", "%s holds a setting", name)
		}
	})
	assert.Equal(t, ownFiles, testhost.ReadTree(t, own.Dir), "the user's repository is untouched")
}

// gitModuleProject pins a commit twice: as the repository "plain", and as the module "ash".
func gitModuleProject(t *testing.T, repo *testhost.Repo) *project {
	entry := object{"version": "1.0", "git_url": repo.URL, "git_tag": repo.Head()}
	return newBazelProject(t, tree{
		"versions.json":  toJSON(t, object{"packages": object{"plain": entry, "ash": entry}}),
		"BUILD.bazel":    "# gazelle:lockstep_package ash module=ash\n",
		"CMakeLists.txt": cmakeLists(fetchOnly("plain")),
	})
}

func TestGitSubmoduleOutageLeavesNoTree(t *testing.T) {
	host := testhost.New(t)
	inner := host.Repo(t, "inner.git")
	inner.Commit(tree{"inner.txt": "inner\n"})
	ash := host.Repo(t, "ash.git")
	ash.Commit(tree{"MODULE.bazel": `module(name = "ash")`, "BUILD.bazel": ""})
	ash.AddSubmodule("inner", inner.URL, inner)
	p := gitModuleProject(t, ash)
	assert.Contains(t, p.lockstep(t, "lock").ok(t).output, "ash: module= needs Bazel's git_override")
	build := tempDir(t)

	away := filepath.Join(t.TempDir(), "away")
	require.NoError(t, os.Rename(inner.Dir, away))
	assert.Contains(t, p.bazel(t, bzlmod, "query", "@ash//:all").fails(t), "cannot fetch a submodule")
	assert.Contains(t, p.configure(t, "cmake", build).fails(t), "plain: cannot check out the submodule inner")
	require.NoError(t, os.Rename(away, inner.Dir))
	assert.FileExists(t, p.bazelTrees(t, bzlmod, "ash")["ash"]+"/inner/inner.txt")

	require.NoError(t, os.Rename(inner.Dir, away))
	assert.Contains(t, p.bazel(t, bzlmod, "query", "@plain//:all").fails(t), "cannot check out the submodule inner")
	require.NoError(t, os.Rename(away, inner.Dir))
	assert.FileExists(t, p.bazelTrees(t, bzlmod, "plain")["plain"]+"/inner/inner.txt")
	p.configure(t, "cmake", build).ok(t)
	assert.FileExists(t, cmakeTree(t, build, "plain")+"/inner/inner.txt")

	t.Run("git_override cannot skip one submodule of two", func(t *testing.T) {
		addSkippedSubmodule(ash, inner)
		assert.Contains(t, gitModuleProject(t, ash).lockstep(t, "lock").exits(t, 2).output, `"update = none"`)
	})
}

func TestGitSubmoduleInAFolder(t *testing.T) {
	host := testhost.New(t)
	inner := host.Repo(t, "inner.git")
	inner.Commit(tree{"inner.txt": "inner\n"})
	entry := func(name, submoduleURL, base string) object {
		repo := host.Repo(t, name)
		repo.Commit(tree{"BUILD.bazel": ""})
		commit := repo.AddSubmodule("inner", submoduleURL, inner)
		return object{"version": "1.0", "git_url": base + "/" + name, "git_tag": commit}
	}
	p := newBazelProject(t, tree{
		"versions.json": toJSON(t, object{"packages": object{
			"beside":   entry("beside.git", "../inner.git", "file://"+host.Dir),
			"mirrored": entry("mirrored.git", host.Git+"/moved/inner.git", host.Git),
			"named":    entry("named.git", "file://"+inner.Dir, host.Git),
		}}),
		"CMakeLists.txt": cmakeLists(fetchOnly("beside", "mirrored", "named")),
		"gitconfig":      fmt.Sprintf("[url %q]\ninsteadOf = %s/moved\n", host.Dir, host.Git),
	})
	p.lockstep(t, "generate").ok(t)
	env := []string{"GIT_CONFIG_GLOBAL=" + filepath.Join(p.dir, "gitconfig")}

	const refusal = "transport 'file' not allowed"
	build := tempDir(t)
	assert.Contains(t, p.configure(t, "cmake", build, env...).fails(t), refusal)
	assert.Contains(t, p.bazel(t, withRepoEnv(env), "query", "@named//:all").fails(t), refusal)
	for key, dir := range p.bazelTrees(t, withRepoEnv(env), "beside", "mirrored") {
		assert.FileExists(t, dir+"/inner/inner.txt")
		assert.FileExists(t, cmakeTree(t, build, key)+"/inner/inner.txt")
	}
}

// The first release checked out a submodule that has "update = none", and did not note that in the lock.
func TestRenewedLockReplacesATreeWithASkippedSubmodule(t *testing.T) {
	t.Parallel()
	oak := testhost.New(t).Repo(t, "oak.git")
	oak.Commit(tree{"a.txt": "a\n"})
	addSkippedSubmodule(oak, oak)
	entry := object{"version": "1.0", "git_url": oak.URL, "git_tag": oak.Head()}
	p := newProject(t, tree{
		"versions.json":  toJSON(t, object{"packages": object{"oak": entry}}),
		"CMakeLists.txt": cmakeLists(fetchOnly("oak")),
	})
	p.lockstep(t, "lock").ok(t)
	p.replace(t, "lockstep.lock.json", `"skips_submodules": true`, `"submodule_depth": 1`)
	p.lockstep(t, "generate").ok(t)
	build := tempDir(t)
	p.configure(t, "cmake", build).ok(t)
	tree{"private/a.txt": "a\n"}.Write(t, cmakeTree(t, build, "oak"))

	p.lockstep(t, "lock", "--upgrade", "oak").ok(t)
	p.configure(t, "cmake", build).ok(t)
	p.lockstep(t, "verify", "--no-bazel", "--cmake-build", build).ok(t)
}
