package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/mod/module"
	modzip "golang.org/x/mod/zip"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

const modulePath = "github.com/lockstep-build/lockstep"

// publish commits the checkout's files, as they are now, to a repository.
func publish(t *testing.T, repo *testhost.Repo) (commit string) {
	files := tree{}
	listed := run(t, "..", nil, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").ok(t).stdout
	for name := range strings.SplitSeq(strings.TrimSuffix(listed, "\x00"), "\x00") {
		file := filepath.Join("..", name)
		if info, err := os.Stat(file); err == nil {
			if info.Mode()&0o100 != 0 {
				name += "*"
			}
			files[name] = readFile(t, file)
		}
	}
	return repo.Commit(files)
}

// userModule returns the files of a project that has generated nothing yet.
func userModule(t *testing.T) tree {
	files := tree{}
	for _, name := range []string{"MODULE.bazel", "BUILD.bazel", "checks/BUILD.bazel", "versions.json"} {
		files[name] = readFile(t, filepath.Join("module", name))
	}
	return files
}

func TestGoInstall(t *testing.T) {
	t.Parallel()
	repo := testhost.NewRepo(t, t.TempDir())
	proxy := t.TempDir()
	bin := t.TempDir()
	publish(t, repo)
	// The machine's own module cache keeps the dependencies compiled, so this version must be new to it.
	release := module.Version{Path: modulePath, Version: fmt.Sprintf("v0.1.0-%s", filepath.Base(scratch))}
	cache := strings.TrimSpace(run(t, "..", nil, "go", "env", "GOMODCACHE").ok(t).stdout)
	t.Cleanup(func() {
		files, _ := filepath.Glob(filepath.Join(cache, "cache", "download", modulePath, "@v", release.Version+".*"))
		for _, name := range append(files, filepath.Join(cache, release.String())) {
			assert.NoError(t, os.RemoveAll(name))
		}
	})
	var zipped bytes.Buffer
	require.NoError(t, modzip.CreateFromDir(&zipped, release, repo.Dir))
	tree{
		"list":                    release.Version + "\n",
		release.Version + ".info": toJSON(t, object{"Version": release.Version}),
		release.Version + ".mod":  readFile(t, "../go.mod"),
		release.Version + ".zip":  zipped.String(),
	}.Write(t, filepath.Join(proxy, modulePath, "@v"))
	run(t, "..", nil, "go", "mod", "graph").ok(t) // installing reads every go.mod of the graph

	p := newProject(t, tree{"versions.json": userModule(t)["versions.json"]})
	env := []string{"GOBIN=" + bin, "GOPROXY=file://" + proxy + ",file://" + cache + "/cache/download", "GOSUMDB=off"}
	run(t, p.dir, env, "go", "install", "-modcacherw", modulePath+"/cmd/lockstep@"+release.Version).ok(t)
	installed := func(args ...string) result { return run(t, p.dir, nil, filepath.Join(bin, "lockstep"), args...) }

	assert.Equal(t, "lockstep version "+release.Version+"\n", installed("version").ok(t).stdout)
	assert.Equal(t, installed("version").stdout, installed("--version").ok(t).stdout)
	installed("check").exits(t, 1)
	installed("generate").ok(t)
	installed("check").ok(t)
	assert.Contains(t, p.read(t, "third_party/lockstep/deps.bzl"), `name = "alder"`)

	installed("init").ok(t)
	dependency := fmt.Sprintf(`bazel_dep(name = "lockstep", version = %q, dev_dependency = True)`, release.Version[1:])
	assert.Contains(t, p.read(t, "MODULE.bazel"), dependency)
	assert.NotContains(t, p.read(t, "MODULE.bazel"), "_override")
}

// hostGo makes rules_go use the machine's own Go, since a test machine cannot download another.
const hostGo = `
bazel_dep(name = "rules_go", version = "0.59.0", dev_dependency = True)

go_sdk = use_extension("@rules_go//go:extensions.bzl", "go_sdk", dev_dependency = True)
go_sdk.host(name = "go_sdk")
`

// One test has both overrides, so that Bazel compiles lockstep once.
func TestBazelModuleExample(t *testing.T) {
	host := testhost.New(t)
	repo := host.Repo(t, "lockstep.git")
	commit := publish(t, repo)
	tool := filepath.Join(t.TempDir(), "release")
	run(t, "..", nil, "go", "build", "-o", tool, "./tools/release").ok(t)
	snippet := run(t, repo.Dir, nil, tool, "-o", filepath.Join(host.Dir, "releases/download/v1.2.3"), "1.2.3").ok(t).stdout

	// The release's snippet must name the archive that the registry's template does.
	placeholders := strings.NewReplacer(
		"{OWNER}", "lockstep-build",
		"{REPO}", "lockstep",
		"{VERSION}", "1.2.3",
		"{TAG}", "v1.2.3")
	source := placeholders.Replace(readFile(t, "../.bcr/source.template.json"))
	var registry map[string]string
	require.NoError(t, json.Unmarshal([]byte(source), &registry))
	location := fmt.Sprintf("strip_prefix = %q,\n    urls = [%q],", registry["strip_prefix"], registry["url"])
	assert.Contains(t, snippet, location)

	withModule := func(t *testing.T, lines string) *project {
		files := userModule(t)
		fromLockstepOn := regexp.MustCompile(`(?s)bazel_dep\(name = "lockstep".*`)
		files["MODULE.bazel"] = fromLockstepOn.ReplaceAllLiteralString(files["MODULE.bazel"], lines+hostGo)
		return newBazelProject(t, files)
	}
	command := func(t *testing.T, p *project, args ...string) result {
		return p.bazel(t, bzlmod, "run", append([]string{"@lockstep//cmd/lockstep", "--"}, args...)...)
	}

	t.Run("archive_override", func(t *testing.T) {
		p := withModule(t, strings.Replace(snippet, "https://"+modulePath, host.HTTP, 1))
		assert.Equal(t, "lockstep version v1.2.3\n", command(t, p, "version").ok(t).stdout)
		command(t, p, "check").exits(t, 1)
		p.gazelle(t, bzlmod).ok(t)
		command(t, p, "check").ok(t)
		assert.Contains(t, p.read(t, "third_party/lockstep/deps.bzl"), `name = "alder"`)
		t.Run("gate", func(t *testing.T) { testBazelGate(t, p) })
	})

	t.Run("git_override", func(t *testing.T) {
		// The short commit is what "init" has from a pseudo-version.
		p := withModule(t, fmt.Sprintf(`bazel_dep(name = "lockstep")
git_override(module_name = "lockstep", commit = %q, remote = %q)
`, commit[:12], "file://"+repo.Dir))
		assert.Equal(t, "lockstep version devel\n", command(t, p, "version").ok(t).stdout)
		p.lockstep(t, "check").exits(t, 1)
		below := &project{dir: filepath.Join(p.dir, "checks")}
		command(t, below, "generate").ok(t)
		command(t, below, "-C", "..", "check").ok(t)
		p.lockstep(t, "check").ok(t)
	})
}

// testBazelGate checks that lockstep_check_test fails once a project is stale. The project must be up to date.
func testBazelGate(t *testing.T, p *project) {
	const testsFailed = 3
	assert.Contains(t, p.read(t, "BUILD.bazel"), manualLine(t, "ci.md", "lockstep_check_test(name"))
	p.write(t, tree{"BUILD.bazel": p.read(t, "BUILD.bazel") + "\n# gazelle:lockstep_dialect cpmfile-2025-12\n"})
	gates := func() result {
		return p.bazel(t, bzlmod, "test", "--test_output=errors", "//:lockstep_check", "//checks:locked")
	}
	assert.Contains(t, gates().ok(t).output, "2 tests pass")

	// No input of the tests changes, so a cached result would pass.
	p.write(t, tree{"new/folder/cpmfile.json": `{"birch": {"repo": "acme/birch", "tag": "v1", "git_version": "1"}}`})
	output := gates().exits(t, testsFailed).output
	assert.Contains(t, output, "2 fail locally")
	assert.Contains(t, output, "bazel run @lockstep//cmd/lockstep -- generate")

	p.lockstep(t, "generate").ok(t)
	output = gates().exits(t, testsFailed).output
	assert.Regexp(t, `//:lockstep_check +PASSED`, output)
	assert.Regexp(t, `//checks:locked +FAILED`, output, "the new package has no hash")
}
