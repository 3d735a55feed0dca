package e2e

import (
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

// TestCommonErrors makes each mistake of docs/errors.md, and finds the page's message in the real output.
func TestCommonErrors(t *testing.T) {
	t.Parallel()
	quotes := quotedErrors(t)
	mistakes := map[string]mistake{}
	for _, group := range []map[string]mistake{
		manifestMistakes(), checkMistakes(), downloadMistakes(), targetMistakes(), buildMistakes(),
	} {
		maps.Copy(mistakes, group)
	}
	require.Equal(t, slices.Sorted(maps.Keys(mistakes)), slices.Sorted(maps.Keys(quotes)), "the page's headings")
	for heading, provoke := range mistakes {
		t.Run(heading, func(t *testing.T) {
			t.Parallel()
			output := provoke(t, newOakProject(t))
			assert.Regexp(t, quotePattern(quotes[heading]), output)
		})
	}
}

// quotedErrors returns the first code block below each third-level heading of the page.
func quotedErrors(t *testing.T) map[string]string {
	quotes := map[string]string{}
	for _, section := range strings.Split(readFile(t, filepath.Join("..", "docs", "errors.md")), "\n### ")[1:] {
		heading, _, _ := strings.Cut(section, "\n")
		parts := strings.Split(section, "```")
		require.GreaterOrEqual(t, len(parts), 3, "%q quotes no message", heading)
		require.NotEmpty(t, strings.Trim(parts[1], "…\n"), "%q quotes no message", heading)
		quotes[heading] = parts[1]
	}
	return quotes
}

// quotePattern matches a quoted message, in which "…" stands for any text.
// Any white space matches any other, since CMake wraps its messages.
func quotePattern(quote string) *regexp.Regexp {
	var pieces []string
	for piece := range strings.SplitSeq(quote, "…") {
		pieces = append(pieces, strings.Join(strings.Fields(regexp.QuoteMeta(piece)), `\s+`))
	}
	return regexp.MustCompile("(?s)" + strings.Join(pieces, ".*"))
}

// A mistake spoils a sound project, and returns what the user then sees.
type mistake func(t *testing.T, p *oakProject) string

// An oakProject has one package, oak, which its host serves in place of example.com.
type oakProject struct {
	*project
	host  *testhost.Host
	entry object
}

func newOakProject(t *testing.T) *oakProject {
	host := testhost.New(t)
	p := &oakProject{host: host, project: newProject(t, tree{
		"BUILD.bazel":    "# gazelle:lockstep_mirror https://example.com=" + host.HTTP + "\n",
		"CMakeLists.txt": cmakeLists("lockstep_add(oak DOWNLOAD_ONLY)"),
		"MODULE.bazel":   "",
	})}
	p.serve(t, "")
	return p
}

// serve publishes oak with one more line in its CMake build, and pins that archive.
func (p *oakProject) serve(t *testing.T, line string) {
	start := "cmake_minimum_required(VERSION 3.24)\nproject(oak C)\n"
	source := tree{"CMakeLists.txt": start + line + "\nadd_library(oak oak.c)\n", "oak.c": "int oak;\n"}
	archive := source.Under("oak-1.0/").TarGz(t)
	p.host.Put(t, "oak-1.0.tar.gz", archive)
	p.entry = object{"version": "1.0", "url": "https://example.com/oak-1.0.tar.gz", "url_hash": sha256Of(archive)}
	p.pin(t, p.entry)
}

// pin writes a manifest whose entry is on its first line.
func (p *oakProject) pin(t *testing.T, entry object) {
	manifest := toJSON(t, object{"packages": object{"oak": entry}})
	p.write(t, tree{"versions.json": strings.ReplaceAll(manifest, "\n", "")})
}

// pinTag pins a tag that oak's repository lacks.
func (p *oakProject) pinTag(t *testing.T) {
	p.host.Repo(t, "oak.git").Commit(tree{"oak.c": "int oak;\n"})
	p.write(t, tree{"BUILD.bazel": ""})
	p.pin(t, object{"version": "1.0", "git_url": p.host.Git + "/oak.git", "git_tag": "v1.0"})
}

// listPatch lists a required patch in the entry, and does not write it.
func (p *oakProject) listPatch(t *testing.T) {
	p.pin(t, withFields(p.entry, object{"patches": []object{{"file": "fix.diff", "issue": "x", "required": true}}}))
}

// addBadPatch gives oak a patch that does not apply.
func (p *oakProject) addBadPatch(t *testing.T) {
	p.listPatch(t)
	p.write(t, tree{"patches/fix.diff": "--- a/oak.c\n+++ b/oak.c\n@@ -1 +1 @@\n-int elm;\n+long elm;\n"})
}

func (p *oakProject) addDirective(t *testing.T, directive string) {
	p.write(t, tree{"BUILD.bazel": p.read(t, "BUILD.bazel") + "# gazelle:" + directive + "\n"})
}

func manifestMistakes() map[string]mistake {
	return map[string]mistake{
		"No manifest is found": func(t *testing.T, _ *oakProject) string {
			return newProject(t, tree{"MODULE.bazel": ""}).lockstep(t, "generate").exits(t, 2).output
		},
		"There are several `versions.json` files": func(t *testing.T, p *oakProject) string {
			p.write(t, tree{"sub/versions.json": p.read(t, "versions.json")})
			return p.lockstep(t, "generate").exits(t, 2).output
		},
		"The dialect is ambiguous": func(t *testing.T, p *oakProject) string {
			entry := `{"repo": "acme/elm", "sha": "abcdef1234", "hash": "` + sha512Of(nil) + `"}`
			p.write(t, tree{"cpmfile.json": `{"elm": ` + entry + "}"})
			return p.lockstep(t, "generate").exits(t, 2).output
		},
		"A repository is declared twice": func(t *testing.T, p *oakProject) string {
			p.write(t, tree{"MODULE.bazel": `bazel_dep(name = "oak", version = "1.0")` + "\n"})
			return p.lockstep(t, "generate").exits(t, 2).output
		},
		"A package is not pinned": func(t *testing.T, p *oakProject) string {
			p.pinTag(t)
			return p.lockstep(t, "generate").ok(t).output
		},
	}
}

func checkMistakes() map[string]mistake {
	return map[string]mistake{
		"The generated files are stale": func(t *testing.T, p *oakProject) string {
			return p.lockstep(t, "check").exits(t, 1).output
		},
		"The lock is stale": func(t *testing.T, p *oakProject) string {
			p.lockstep(t, "lock").ok(t)
			p.addBadPatch(t)
			return p.lockstep(t, "check").exits(t, 1).output
		},
		"The targets are stale": func(t *testing.T, p *oakProject) string {
			p.lockstep(t, "targets", "oak").ok(t)
			p.addDirective(t, `lockstep_package oak option="OAK_FAST ON"`)
			return p.lockstep(t, "check").exits(t, 1).output
		},
	}
}

func downloadMistakes() map[string]mistake {
	return map[string]mistake{
		"A download has the wrong hash": func(t *testing.T, p *oakProject) string {
			p.pin(t, withFields(p.entry, object{"url_hash": sha256Of(nil)}))
			return p.lockstep(t, "lock").exits(t, 2).output
		},
		"An archive does not exist": func(t *testing.T, p *oakProject) string {
			p.pin(t, withFields(p.entry, object{"url": "https://example.com/oak-1.1.tar.gz"}))
			return p.lockstep(t, "lock").exits(t, 2).output
		},
		"A tag does not exist": func(t *testing.T, p *oakProject) string {
			p.pinTag(t)
			return p.lockstep(t, "lock").exits(t, 2).output
		},
		"A download is not in the cache": func(t *testing.T, p *oakProject) string {
			p.write(t, tree{"BUILD.bazel": ""})
			return p.lockstep(t, "lock", "--offline").exits(t, 2).output
		},
		"The registry lacks the version": func(t *testing.T, p *oakProject) string {
			for _, version := range []string{"0.9", "1.1"} {
				p.host.Register(t, "registry", testhost.Module{Name: "oak", Version: version, Source: tree{"oak.c": ""}})
			}
			p.addDirective(t, "lockstep_registry "+p.host.HTTP+"/registry")
			p.addDirective(t, "lockstep_package oak registry=oak")
			return p.lockstep(t, "lock").exits(t, 2).output
		},
		"A patch file is missing": func(t *testing.T, p *oakProject) string {
			p.listPatch(t)
			return p.lockstep(t, "generate").exits(t, 2).output
		},
		"A patch does not apply": func(t *testing.T, p *oakProject) string {
			p.addBadPatch(t)
			return p.lockstep(t, "lock").exits(t, 2).output
		},
	}
}

// targetMistakes include those that Bazel reports. For them it is enough to find the text in what Bazel reads.
func targetMistakes() map[string]mistake {
	return map[string]mistake{
		"A required library is hidden": func(t *testing.T, p *oakProject) string {
			p.serve(t, "find_package(ZLIB REQUIRED)")
			return p.lockstep(t, "targets", "oak").exits(t, 2).output
		},
		"The package downloads something": func(t *testing.T, p *oakProject) string {
			p.serve(t, "include(FetchContent)\nFetchContent_Declare(elm URL "+p.host.HTTP+"/elm.tar.gz)\n"+
				"FetchContent_MakeAvailable(elm)")
			return p.lockstep(t, "targets", "oak").exits(t, 2).output
		},
		"The package is only a filegroup": func(t *testing.T, p *oakProject) string {
			return p.lockstep(t, "lock").ok(t).output
		},
		"No targets for this platform": func(t *testing.T, p *oakProject) string {
			p.lockstep(t, "targets", "oak").ok(t)
			return p.read(t, "third_party/lockstep/targets/oak/oak.BUILD")
		},
		"A patch fails in Bazel": func(t *testing.T, p *oakProject) string {
			p.addBadPatch(t)
			p.lockstep(t, "generate").ok(t)
			return p.read(t, "third_party/lockstep/rules/repositories.bzl")
		},
	}
}

func buildMistakes() map[string]mistake {
	failedConfigure := func(t *testing.T, p *oakProject, args ...string) string {
		p.lockstep(t, "generate").ok(t)
		return p.configure(t, "cmake", "build", args...).fails(t)
	}
	failedVerify := func(t *testing.T, p *oakProject) string {
		return p.lockstep(t, "verify", "--no-bazel", "--cmake-build", "build").exits(t, 1).output
	}
	return map[string]mistake{
		"`lockstep_add` does not know the key": func(t *testing.T, p *oakProject) string {
			p.replace(t, "CMakeLists.txt", "(oak", "(oka")
			return failedConfigure(t, p)
		},
		"An installed copy is required": func(t *testing.T, p *oakProject) string {
			return failedConfigure(t, p, "-DLOCKSTEP_FORCE_SYSTEM=ON")
		},
		"The network is turned off": func(t *testing.T, p *oakProject) string {
			return failedConfigure(t, p, "-DFETCHCONTENT_FULLY_DISCONNECTED=ON")
		},
		"A tree differs from the lock": func(t *testing.T, p *oakProject) string {
			p.lockstep(t, "lock").ok(t)
			p.configure(t, "cmake", "build").ok(t)
			p.replace(t, "build/_deps/oak-src/oak.c", "int", "long")
			return failedVerify(t, p)
		},
		"The configure did not finish": func(t *testing.T, p *oakProject) string {
			p.lockstep(t, "lock").ok(t)
			p.configure(t, "cmake", "build").ok(t)
			failedConfigure(t, p, "-DLOCKSTEP_FORCE_SYSTEM=ON")
			return p.lockstep(t, "verify", "--no-bazel", "--cmake-build", "build").exits(t, 2).output
		},
		"CMake took an installed copy": func(t *testing.T, p *oakProject) string {
			p.write(t, tree{
				"installed/oak-config.cmake":         "",
				"installed/oak-config-version.cmake": "set(PACKAGE_VERSION 1.0)\nset(PACKAGE_VERSION_COMPATIBLE ON)\n",
			})
			p.lockstep(t, "lock").ok(t)
			p.configure(t, "cmake", "build", "-Doak_DIR="+filepath.Join(p.dir, "installed")).ok(t)
			return failedVerify(t, p)
		},
	}
}
