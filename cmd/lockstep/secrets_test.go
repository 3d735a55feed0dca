package main

import (
	"encoding/json"
	"net/http"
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

const secret = "Hunter2x"

// A leak is one way for a secret to enter. In its texts, PW is the secret, HOST is a
// server that refuses every request and repeats what it was sent, and REPO is a repository whose submodule has a login.
type leak struct {
	files testhost.Tree
	flags []string
	env   []string
}

// entry returns a project with one package that has some fields.
func entry(fields string) testhost.Tree {
	return testhost.Tree{"versions.json": `{"packages": {"oak": {"version": "1", ` + fields + `}}}`}
}

func gitEntry(url string) testhost.Tree { return entry(`"git_tag": "v1", "git_url": "` + url + `"`) }

func archiveEntry(url string) testhost.Tree {
	return entry(`"url": "` + url + `", "url_hash": "SHA256=` + strings.Repeat("ab", 32) + `"`)
}

func directive(text string) testhost.Tree {
	return gitEntry("http://HOST/oak.git").With(testhost.Tree{"BUILD.bazel": "# gazelle:lockstep_" + text + "\n"})
}

func cpmEntry(fields string) testhost.Tree {
	return testhost.Tree{"cpmfile.json": `{"oak": {"sha": "1a2b3c4d5e", "hash": "` + strings.Repeat("cd", 64) + `", ` +
		fields + `}}`}
}

// handWritten returns a project that pins one URL in both builds, with more arguments for Bazel.
func handWritten(url, more string) testhost.Tree {
	return testhost.Tree{
		"CMakeLists.txt": `FetchContent_Declare(oak GIT_REPOSITORY "` + url + `" GIT_TAG v1)`,
		"WORKSPACE":      `git_repository(name = "oak", remote = "` + url + `", ` + more + `)`,
	}
}

// byCommit is a pin that only upstream can compare with a tag.
var byCommit = `commit = "` + strings.Repeat("1a", 20) + `"`

var leaks = map[string]leak{
	"a manifest's URL": {files: gitEntry("http://me:PW@HOST/oak.git")},
	"a JSON escape":    {files: gitEntry(`http:\/\/me:\"PW\u0040HOST/oak.git`)},
	"a query":          {files: archiveEntry("http://HOST/oak.zip?ref=v1&private_token=PW")},
	"an option":        {files: directive(`package oak option="INDEX http://me:PW@HOST"`)},
	"git_host":         {files: cpmEntry(`"repo": "a/oak", "git_host": "me:PW@HOST"`)},
	"a token in git_host": {
		files: cpmEntry(`"repo": "a/oak", "git_host": "PW@HOST"`),
		flags: []string{"--dialect=cpmfile-2026-06"},
	},
	"repo":                  {files: cpmEntry(`"repo": "https://me:PW@HOST/a/oak", "git_host": "HOST"`)},
	"a variable in a login": {files: gitEntry("http://me:${p}@HOST/oak.git"), flags: []string{"--var", "p=1/PW"}},
	"a variable in a path":  {files: gitEntry("http://HOST/${token}/oak.git"), flags: []string{"--var", "token=PW"}},
	"an unused variable":    {files: gitEntry("http://HOST/oak.git"), flags: []string{"--var", "token=it's PW"}},
	"a misspelt flag":       {flags: []string{"-var=token=PW"}},
	"a malformed variable":  {files: directive("var token PW")},
	"the environment":       {files: archiveEntry("http://HOST/oak.zip?t=$ENV{CI_TOKEN}"), env: []string{"CI_TOKEN=PW"}},
	"a mirror with spaces":  {files: directive("mirror http://HOST = http://me:PW@HOST")},
	"a quoted mirror":       {files: directive(`mirror http://HOST="http://me:PW@HOST"`)},
	"rapids-cmake's URL":    {files: directive("rapids_cmake http://PW@HOST/r.git v1")},
	"a mirror flag": {
		files: gitEntry("http://HOST/oak.git"),
		flags: []string{"--mirror", "http://HOST=http://me:1234/PW@HOST"},
	},
	"a download mirror for git": {
		files: gitEntry("http://HOST/oak.git"),
		flags: []string{"--download-mirror", "http://HOST=http://me:a%2FPW@HOST"},
	},
	"a download mirror for an archive": {
		files: archiveEntry("http://HOST/oak.zip"),
		env:   []string{"LOCKSTEP_DOWNLOAD_MIRROR=http://HOST=http://me:PW@HOST"},
	},
	".netrc": {
		files: gitEntry("http://HOST/oak.git").With(testhost.Tree{".netrc": "machine 127.0.0.1 login me password PW\n"}),
	},
	"a proxy":     {files: gitEntry("http://HOST/oak.git"), env: []string{"http_proxy=odd://me:PW@HOST"}},
	"a redirect":  {files: archiveEntry("http://HOST/signed.zip")},
	"a submodule": {files: gitEntry("REPO")},
	"hand-written pins": {
		files: handWritten("http://me:PW@HOST/a/oak.git", byCommit),
	},
	"a hand-written password with a slash": {
		files: handWritten("http://me:12/PW@HOST/a/oak.git", byCommit),
	},
	"an expression that is cut short": {
		files: handWritten("http://HOST/a/oak.git", `tag = ask("http://PW`+strings.Repeat("x", 60)+`@HOST")`),
	},
}

// everyCommand has each command, in each of its formats. Those that write come last.
var everyCommand = []string{
	"resolve", "resolve --json", "check", "check --format github", "which oak", "fmt --check", "init -n",
	"list", "list --json", "list --format cyclonedx", "list --format spdx", "export --format fetchcontent",
	"audit", "audit --format github", "audit --online --json", "graph", "graph --json", "outdated", "hash",
	"verify --no-bazel --cmake-build .", "fetch --to offline", "targets oak", "patch oak", "update -n oak", "rm -n oak",
	"__complete check --wrong",
	"add http://me:PW@HOST/elm.git", "import new/versions.json --prefer cmake", "generate", "lock",
}

func TestNoCommandPrintsOrWritesASecret(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(refuseAndRepeat))
	t.Cleanup(server.Close)
	host := server.Listener.Addr().String()
	repo := testhost.NewRepo(t, t.TempDir())
	repo.Commit(testhost.Tree{"a": "a"})
	repo.AddSubmodule("s", "http://me:"+secret+"@"+host+"/s.git", repo)
	repo.Git("tag", "v1")
	fill := strings.NewReplacer("PW", secret, "HOST", host, "REPO", "file://"+repo.Dir).Replace

	for name, way := range leaks {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			for file, text := range way.files {
				require.NoError(t, os.WriteFile(filepath.Join(dir, file), []byte(fill(text)), 0o644))
			}
			env := userEnv(dir, t.TempDir())
			for _, variable := range way.env {
				env = append(env, fill(variable))
			}
			for _, line := range everyCommand {
				command := exec.Command("lockstep")
				for _, arg := range slices.Concat(strings.Fields(line), way.flags) {
					command.Args = append(command.Args, fill(arg))
				}
				command.Env = env
				command.Dir = dir
				var stderr strings.Builder
				command.Stderr = &stderr
				stdout, _ := command.Output()
				assertNoSecret(t, line, string(stdout)+stderr.String())
				assert.NotContains(t, stderr.String(), "goroutine", line)
				if strings.HasPrefix(string(stdout), "{") {
					assert.True(t, json.Valid(stdout), "%s prints\n%s", line, stdout)
				}
			}
			for file, text := range testhost.ReadTree(t, dir) {
				if _, given := way.files[file]; !given {
					assertNoSecret(t, file, text)
				}
			}
		})
	}
}

func TestEveryCommandIsTriedWithSecrets(t *testing.T) {
	for _, command := range newRootCommand(openConsole()).Commands() {
		if command.GroupID == ownTask {
			continue
		}
		name := command.Name()
		assert.True(t, slices.ContainsFunc(everyCommand, func(line string) bool { return strings.Fields(line)[0] == name }),
			"everyCommand lacks %s", name)
	}
}

// userEnv returns the variables of a user who has no proxy, and no settings but those in home.
func userEnv(home, cache string) []string {
	return []string{
		"HOME=" + home, "XDG_CACHE_HOME=" + cache, "PATH=" + os.Getenv("PATH"), "GOCOVERDIR=" + os.Getenv("GOCOVERDIR"),
	}
}

func assertNoSecret(t *testing.T, source, text string) {
	t.Helper()
	assert.NotContains(t, strings.ToLower(text), strings.ToLower(secret), source)
}

// refuseAndRepeat asks for a login, and then quotes its password in a refusal, which git passes on.
func refuseAndRepeat(w http.ResponseWriter, r *http.Request) {
	_, password, hasLogin := r.BasicAuth()
	switch {
	case r.URL.Path == "/signed.zip":
		w.Header().Set("Location", "/signed.zip?s="+secret)
		w.WriteHeader(http.StatusFound)
	case hasLogin:
		http.Error(w, password+" is wrong", http.StatusForbidden)
	default:
		w.Header().Set("WWW-Authenticate", `Basic realm="test"`)
		w.WriteHeader(http.StatusUnauthorized)
	}
}
