package e2e

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/mod/semver"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// ccProject has a program that includes a header from each place that C++ targets come from.
func ccProject(t *testing.T) tree {
	library := func(key string) string {
		return `cc_library (
    name = "` + key + `",
    hdrs = ["include/` + key + `.h"],
    includes = ["include"],
    target_compatible_with = ["@platforms//os:linux"],
    visibility = ["//visibility:public"],
)
`
	}
	const load = `load("@rules_cc//cc:defs.bzl", "cc_library")` + "\n"
	host := testhost.New(t)
	entries := object{}
	for key, own := range map[string]tree{
		"loaded":   {"BUILD.bazel": load + library("loaded"), "REPO.bazel": ""},
		"unloaded": {"BUILD": `# No load("@rules_cc//cc:defs.bzl", "cc_library") here.` + "\n" + library("unloaded")},
		"nested": {
			"BUILD.bazel": `alias(name = "nested", actual = "//include:nested", visibility = ["//visibility:public"])`,
			"include/BUILD.bazel": `load("@rules_cc//cc:defs.bzl", "cc_test", other = "cc_library")
cc_library(name = "nested", hdrs = ["nested.h"], includes = ["."], visibility = ["//visibility:public"])`,
		},
		"given":  {},
		"layout": {},
		"translated": {"a.c": "", "CMakeLists.txt": `cmake_minimum_required(VERSION 3.24)
project(translated C)
add_library(translated a.c)
target_include_directories(translated PUBLIC include)`},
	} {
		// This fails a user's -Werror unless it is a system header.
		header := tree{"include/" + key + ".h": "static int unused_in_" + key + ";\n"}
		entries[key], _ = serveLibrary(t, host, key, own.With(header))
	}

	files := tree{"given.BUILD": library("given"), "cpmfile.json": toJSON(t, entries)}
	var deps []string
	for key := range entries {
		files["user.c"] += "#include <" + key + ".h>\n"
		deps = append(deps, `"@`+key+`"`)
	}
	files["user.c"] += "int main(void) { return 0; }\n"
	files["BUILD.bazel"] = `# gazelle:lockstep_package given build_file=//:given.BUILD
load("@rules_cc//cc:defs.bzl", "cc_binary")
cc_binary(name = "user", srcs = ["user.c"], copts = ["-Wall", "-Werror"], deps = [` + strings.Join(deps, ", ") + "])\n"
	return files
}

// On every version, a BUILD file needs no load of cc_library, and a package's warnings are not its user's.
func TestCCRulesFromEverySource(t *testing.T) {
	files := ccProject(t)
	p := newBazelProject(t, files)
	p.lockstep(t, "lock").ok(t)
	p.lockstep(t, "targets", "translated").ok(t)
	p.assertBuildifierAccepts(t)
	rules := rulesOf(p.read(t, "third_party/lockstep/deps.bzl"))
	for _, key := range []string{"loaded", "layout"} {
		assert.Regexp(t, `^http_archive\(`, rules[key], "a stock rule does for %s", key)
	}
	expunge(t)
	forEachMode(t, func(t *testing.T, m mode) { p.bazel(t, m, "run", "//:user").ok(t) })
	p.verify(t, "--offline").ok(t)

	t.Run("with other names for the modules", func(t *testing.T) {
		p.replace(t, "MODULE.bazel", `name = "rules_cc",`, `name = "rules_cc", repo_name = "cc",`)
		p.replace(t, "MODULE.bazel", `name = "platforms",`, `name = "platforms", repo_name = "machines",`)
		p.replace(t, "BUILD.bazel", "@rules_cc//", "@cc//")
		p.lockstep(t, "generate").ok(t)
		p.assertBuildifierAccepts(t)
		p.bazel(t, bzlmod, "run", "//:user").ok(t)
		p.verify(t, "--offline").ok(t)
	})
}

// An override is Bazel's own rule, so lockstep cannot add the load. The remedy that it names must work.
func TestCCModuleWithNoLoad(t *testing.T) {
	alder, _ := serveLibrary(t, testhost.New(t), "alder", tree{
		"MODULE.bazel": `module(name = "alder")`,
		"BUILD.bazel":  `cc_library(name = "alder")`,
	})
	p := newBazelProject(t, tree{
		"cpmfile.json": toJSON(t, object{"alder": alder}),
		"BUILD.bazel":  "# gazelle:lockstep_package alder module=alder\n",
		"MODULE.bazel": `bazel_dep(name = "rules_cc", version = "0.1.5")` + "\n",
	})
	remedy := regexp.MustCompile(`warning: alder: .*Bazel 9.* "common (.*?)" to \.bazelrc`).
		FindStringSubmatch(p.lockstep(t, "lock").ok(t).output)
	require.NotNil(t, remedy)
	if bazelMajor >= 9 {
		assert.Contains(t, p.bazel(t, bzlmod, "build", "@alder").fails(t), "cc_library")
		p.bazel(t, bzlmod, "build", remedy[1], "@alder").ok(t)
	}
	p.write(t, tree{".bazelrc": "common " + remedy[1] + "\n"})
	assert.Empty(t, p.lockstep(t, "check").ok(t).output)
}

// Bazel warns a root module if another asks for a higher version than it does.
func TestOurDependenciesRaiseNoVersionThatWeWrite(t *testing.T) {
	t.Parallel()
	files := ccProject(t)
	p := newProject(t, files.With(tree{"MODULE.bazel": ""}))
	p.lockstep(t, "lock").ok(t)
	request := regexp.MustCompile(`bazel_dep\(name = "(rules_cc|platforms)", version = "(.*?)"\)`)
	written := map[string]string{}
	for _, match := range request.FindAllStringSubmatch(p.read(t, "MODULE.bazel"), -1) {
		written[match[1]] = match[2]
	}
	require.Len(t, written, 2)
	for _, module := range []string{"rules_go", "gazelle"} {
		text, err := os.ReadFile(filepath.Join(toolsDir(), "modules", module, "MODULE.bazel"))
		testhost.SkipIfMissing(t, module, err)
		requests := request.FindAllStringSubmatch(string(text), -1)
		assert.NotEmpty(t, requests, module)
		for _, match := range requests {
			assert.LessOrEqual(t, semver.Compare("v"+match[2], "v"+written[match[1]]), 0, "%s has %s", module, match[0])
		}
	}
}

func TestBazelsTreesFromServersThatUseGzip(t *testing.T) {
	archive := tree{"top/a.txt": "a\n", "top/BUILD.bazel": ""}.TarGz(t)
	unzipped, err := gzip.NewReader(bytes.NewReader(archive))
	require.NoError(t, err)
	plainTar, err := io.ReadAll(unzipped)
	require.NoError(t, err)

	// Each path is /BEHAVIOUR/NAME.
	served := map[string][]byte{"download": archive, "a.tar.gz": archive, "a.tar": plainTar}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		behaviour, name, _ := strings.Cut(r.URL.Path[1:], "/")
		var body io.Writer = w
		if behaviour == "labels" {
			w.Header().Set("Content-Encoding", "gzip")
		} else if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
			w.Header().Set("Content-Encoding", "gzip")
			compressor := gzip.NewWriter(w)
			defer compressor.Close()
			body = compressor
		}
		_, _ = body.Write(served[name])
	}))
	defer server.Close()

	entries := object{}
	var keys []string
	for _, path := range []string{
		"compresses/download", "compresses/a.tar.gz", "compresses/a.tar", "labels/download", "labels/a.tar.gz",
	} {
		key := strings.NewReplacer("/", "-", ".", "-").Replace(path)
		hash := sha256Of(served[filepath.Base(path)])
		entries[key] = object{"version": "1", "url": server.URL + "/" + path, "url_hash": hash}
		keys = append(keys, key)
	}
	p := newBazelProject(t, tree{"versions.json": toJSON(t, object{"packages": entries})})
	p.lockstep(t, "lock").ok(t)
	for key, dir := range p.bazelTrees(t, bzlmod, keys...) {
		assert.Equal(t, tree{"a.txt": "a\n"}, sources(t, dir), key)
	}
}

// The Bazel on PATH would fetch trees of its own there, and those are not what the build has used.
func TestVerifyAnOutputBaseOfAnotherBazel(t *testing.T) {
	t.Parallel()
	files := tree{"BUILD.bazel": "", "a.txt": "a\n"}
	alder, _ := serveLibrary(t, testhost.New(t), "alder", files)
	p := newProject(t, tree{
		"MODULE.bazel":   "",
		"cpmfile.json":   toJSON(t, object{"alder": alder}),
		"CMakeLists.txt": cmakeLists(fetchOnly("alder")),
	})
	p.lockstep(t, "lock").ok(t)
	build := tempDir(t)
	p.configure(t, "cmake", build).ok(t)
	// This Bazel only tells its version.
	bin := t.TempDir()
	tree{"bazel*": "#!/bin/sh\n[ \"$1\" = --version ] && echo bazel 9.0.0 || touch ran\n"}.Write(t, bin)
	env := []string{"XDG_CACHE_HOME=" + p.cache, "PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH")}

	fetched := func(name string, files tree) tree {
		return files.Under("external/" + name + "/").With(tree{"external/@" + name + ".marker": ""})
	}
	changed := files.With(tree{"a.txt": "changed\n"})
	for name, filled := range map[string]tree{
		"by the names of its folders": fetched("_main~deps~alder", changed),
		"by its installation":         fetched("+deps+alder", changed).With(tree{"install/build-label.txt": "8.7.0"}),
		"by what the last build used": fetched("_main~deps~alder", changed).With(fetched("+deps+alder", files)).
			With(tree{"execroot/_main/external/_main~deps~alder@": "../../../external/_main~deps~alder"}),
	} {
		t.Run(name, func(t *testing.T) {
			base := t.TempDir()
			filled.Write(t, base)
			verify := []string{"verify", "--bazel-output-base", base}
			r := run(t, p.dir, env, "lockstep", verify...).exits(t, 1)
			assert.Contains(t, r.stdout, "a.txt: changed")
			assert.NotContains(t, r.stdout, "ok ")
			assert.Contains(t, r.output, "warning: another major version of Bazel")
			r = run(t, p.dir, env, "lockstep", append(verify, "--compile", "--cmake-build", build)...).exits(t, 2)
			assert.Contains(t, r.output, "put that version first on PATH")
			assert.NoFileExists(t, filepath.Join(p.dir, "ran"))
		})
	}
}

func TestVerifyJudgesOnlyThisBazelsRepositories(t *testing.T) {
	alder, _ := serveLibrary(t, testhost.New(t), "alder", tree{"BUILD.bazel": "", "a.txt": "a\n"})
	p := newBazelProject(t, tree{"cpmfile.json": toJSON(t, object{"alder": alder})})
	p.lockstep(t, "lock").ok(t)
	expunge(t)
	const matches = "ok   Bazel: alder: matches the lock\n"
	require.Equal(t, matches, p.verify(t).ok(t).stdout)

	external := filepath.Join(outputBase(), "external")
	current := "+deps+alder"
	leftByOthers := []string{"_main~deps~alder", "alder"}
	if bazelMajor == 7 {
		current = "_main~deps~alder"
		leftByOthers = []string{"+deps+alder"}
	}
	for _, name := range leftByOthers {
		tree{name + "/a.txt": "from an older manifest\n", "@" + name + ".marker": ""}.Write(t, external)
	}
	assert.Equal(t, matches, p.verify(t).ok(t).stdout)

	// Bazel 9 makes a repository a link into a cache, which it cleans.
	require.NoError(t, os.RemoveAll(filepath.Join(external, current)))
	tree{current + "@": filepath.Join(t.TempDir(), "collected")}.Write(t, external)
	run(t, p.dir, nil, "bazel", "--output_base="+outputBase(), "shutdown").ok(t)
	assert.Contains(t, p.verify(t, "--offline").exits(t, 2).output, "build with Bazel first")
	assert.Equal(t, matches, p.verify(t).ok(t).stdout, "Bazel is asked to fetch it again")
}
