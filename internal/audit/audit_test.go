package audit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

var (
	// These are the ids of two commits, and of an annotated tag.
	one   = strings.Repeat("1a", 20)
	two   = strings.Repeat("2b", 20)
	tagID = strings.Repeat("3c", 20)

	abbreviations = strings.NewReplacer(
		"<REPO>", "https://github.com/fmtlib/fmt",
		"<1>", one,
		"<2>", two,
		"<TAG>", tagID,
		"<P>", "PATCH_COMMAND git apply ${CMAKE_SOURCE_DIR}",
	)

	// otherFiles are in every project, for its build files to name.
	otherFiles = testhost.Tree{
		"a.patch": "Subject: Fix\n\ndiff --git a/x b/x\nindex 1..2\n" +
			"--- a/x\n+++ b/x\n@@ -1 +1 @@ f()\n-old\n+new\n-- \n2.40.0\n",
		"a-plain.patch": "--- x\t2020-01-01\r\n+++ x\t2020-01-02\r\n@@ -1 +1 @@\r\n-old\r\n+new\r\n",
		"a-moved.patch": "--- a/x\n+++ b/x\n@@ -9 +9 @@\n-old\n+new\n",
		"empty.patch":   "",
		"broken.cmake":  "set(V v2",
		"b.patch":       "--- a/x\n+++ b/x\n@@ -1 +1 @@\n-old\n+newer\n",
	}
)

// compare audits a project with the given MODULE.bazel and CMakeLists.txt, which may use the abbreviations.
func compare(bazel, cmake string, refs *Refs) []Dependency {
	fsys := fstest.MapFS{}
	for name, text := range otherFiles.With(testhost.Tree{"MODULE.bazel": bazel, "CMakeLists.txt": cmake}) {
		fsys[name] = &fstest.MapFile{Data: []byte(abbreviations.Replace(text))}
	}
	return Compare(pins.Scan(workspace.Open(fsys), settings.Settings{}, new(resolver.Diagnostics)), refs)
}

func archive(name, url, more string) string {
	return fmt.Sprintf("http_archive(name = %q, url = %q, %s)\n", name, url, more)
}
func tag(name, more string) string { return archive("a", "<REPO>/archive/"+name+".zip", more) }
func module(version string) string {
	return fmt.Sprintf("bazel_dep(name = \"fmt\", version = %q)\n", version)
}
func declare(args string) string { return "FetchContent_Declare(" + args + ")\n" }
func clone(args string) string   { return declare("b GIT_REPOSITORY <REPO>.git GIT_TAG " + args) }
func either(a, b string) string  { return "if(X)\n" + a + "else()\n" + b + "endif()\n" }

func TestVerdicts(t *testing.T) {
	const site = "https://example.org/alder"
	const patched = `patches = ["//:a.patch"], patch_args = ["-p1"]`
	for _, test := range []struct {
		name, bazel, cmake string
		want               Verdict
		// says is a part of the reason or of a note.
		says string
	}{
		{
			name:  "a clone against an archive",
			bazel: tag("v1", ""),
			cmake: clone("v1"),
			want:  Agree,
			says:  "one build clones it",
		},
		{
			name:  "a module",
			bazel: module("1.2.bcr.1"),
			cmake: clone("1.2"),
			want:  Agree,
			says:  "the registry may add patches",
		},
		{
			name:  "a short commit",
			bazel: tag("<1>", ""),
			cmake: clone(one[:8]),
			want:  Agree,
		},
		{
			name:  "versions",
			bazel: module("1.2"),
			cmake: clone("1.3"),
			want:  Differ,
			says:  "MODULE.bazel:1 has 1.2, and CMakeLists.txt:1 has 1.3",
		},
		{
			name:  "commits",
			bazel: tag("<1>", ""),
			cmake: clone("<2>"),
			want:  Differ,
			says:  "the commits differ",
		},
		{
			name:  "a tag and a commit",
			bazel: tag("v1", ""),
			cmake: clone("<1> # v1\n"),
			want:  Unknown,
			says:  "--online",
		},
		{
			name:  "one branch",
			bazel: tag("main", ""),
			cmake: clone("main"),
			want:  Unknown,
			says:  "moves",
		},
		{
			name:  "Bazel against itself",
			bazel: module("1") + tag("v2", ""),
			cmake: clone("v1"),
			want:  Differ,
			says:  "the versions differ",
		},
		{
			name:  "two tags against a commit",
			bazel: module("1") + tag("v2", ""),
			cmake: clone("<1>"),
			want:  Differ,
			says:  "the versions differ",
		},
		{
			name:  "a choice of versions",
			bazel: tag("v1", ""),
			cmake: either(clone("v1"), clone("v2")),
			want:  Differ,
			says:  "the versions differ",
		},
		{
			name:  "a declaration that is ignored",
			bazel: tag("v1", ""),
			cmake: clone("v1") + clone("v2"),
			want:  Agree,
			says:  "CMakeLists.txt:2 is ignored",
		},
		{
			name:  "side by side",
			bazel: tag("v1", "") + archive("a2", "<REPO>/archive/v2.zip", ""),
			cmake: clone("v1") + declare("b2 URL <REPO>/archive/v2.zip"),
			want:  Agree,
			says:  "side by side",
		},
		{
			name:  "one patch",
			bazel: tag("v1", patched),
			cmake: clone("v1 <P>/a.patch"),
			want:  Agree,
		},
		{
			name:  "one patch, two formats",
			bazel: tag("v1", `patches = ["//:a-plain.patch"]`),
			cmake: clone("v1 <P>/a.patch"),
			want:  Agree,
		},
		{
			name:  "a patch in one build",
			bazel: tag("v1", patched),
			cmake: clone("<1>"),
			want:  Differ,
			says:  "applies a.patch, and CMakeLists.txt:1 applies none",
		},
		{
			name:  "two patches",
			bazel: tag("v1", patched),
			cmake: clone("v1 <P>/b.patch"),
			want:  Differ,
			says:  "the patches differ",
		},
		{
			name:  "a patch that has moved",
			bazel: tag("v1", patched),
			cmake: clone("v1 <P>/a-moved.patch"),
			want:  Unknown,
			says:  "another order or place",
		},
		{
			name:  "a script",
			bazel: tag("v1", patched),
			cmake: clone("v1 PATCH_COMMAND ./fix"),
			want:  Unknown,
			says:  "PATCH_COMMAND runs fix",
		},
		{
			name:  "a script and versions",
			bazel: tag("v1", ""),
			cmake: clone("v2 PATCH_COMMAND ./fix"),
			want:  Differ,
			says:  "the versions differ",
		},
		{
			name:  "a patch from elsewhere",
			bazel: tag("v1", `patches = ["@x//:a.patch"]`),
			cmake: clone("v1 <P>/a.patch"),
			want:  Unknown,
			says:  "another repository",
		},
		{
			name:  "one URL with two hashes",
			bazel: tag("v1", `sha256 = "ab"`),
			cmake: declare("b URL <REPO>/archive/v1.zip URL_HASH SHA256=cd"),
			want:  Differ,
			says:  "different hashes",
		},
		{
			name:  "two formats",
			bazel: tag("v1", `sha256 = "ab"`),
			cmake: declare("b URL <REPO>/archive/v1.tar.gz URL_HASH SHA256=cd"),
			want:  Agree,
			says:  "different archives",
		},
		{
			name:  "a hash left behind",
			bazel: tag("v1", `sha256 = "ab"`),
			cmake: declare("b URL <REPO>/archive/v2.zip URL_HASH SHA256=ab"),
			want:  Differ,
			says:  "the same hash",
		},
		{
			name:  "a site",
			bazel: archive("a", site+"-1.2.zip", ""),
			cmake: declare("b URL " + site + "-1.2.zip"),
			want:  Agree,
		},
		{
			name:  "a site with two versions",
			bazel: archive("a", site+"-1.2.zip", ""),
			cmake: declare("b URL " + site + "-1.3.zip"),
			want:  Differ,
		},
		{
			name:  "a mirror with one hash",
			bazel: archive("a", site+".zip", `sha256 = "ab"`),
			cmake: declare("b URL https://cache.example/x.zip URL_HASH SHA256=AB"),
			want:  Agree,
		},
		{
			name:  "a URL with no version",
			bazel: archive("a", site+".zip", ""),
			cmake: declare("b URL " + site + ".zip"),
			want:  Unknown,
			says:  "names no version",
		},
		{
			name:  "an unknown version",
			bazel: tag("v1", ""),
			cmake: clone("${V}"),
			want:  Unknown,
			says:  "cannot evaluate ${V}",
		},
		{
			name:  "an unknown URL under the same name",
			bazel: tag("v1", ""),
			cmake: clone("v1") + declare("FMT URL ${U}"),
			want:  Unknown,
			says:  "cannot evaluate ${U}",
		},
		{
			name:  "a broken file",
			bazel: tag("v1", ""),
			cmake: clone("v2") + "(",
			want:  Unknown,
			says:  "CMakeLists.txt:2 may pin it too",
		},
		{
			name:  "a broken include",
			bazel: tag("v1", ""),
			cmake: "set(V v1)\ninclude(broken.cmake)\n" + clone("${V}"),
			want:  Unknown,
			says:  "cannot evaluate ${V}",
		},
		{
			name:  "an empty patch",
			bazel: tag("v1", `patches = ["//:empty.patch"]`),
			cmake: clone("v1"),
			want:  Unknown,
			says:  "is empty, or no patch",
		},
		{
			name:  "too many pins",
			bazel: tag("v1", ""),
			cmake: strings.Repeat(clone("v1"), maxPins),
			want:  Unknown,
			says:  "more than the limit of 200 pins",
		},
		{
			name:  "an unfinished file",
			bazel: tag("v1", ""),
			cmake: "function(f)\nf()\nendfunction()\nf()\n" + clone("v2"),
			want:  Unknown,
			says:  "not read to its end",
		},
		{
			name:  "an unknown module",
			bazel: `bazel_dep(name = "b", version = "2")`,
			cmake: clone("v1"),
			want:  Unknown,
			says:  "lockstep_module b UPSTREAM",
		},
		{
			name:  "binaries and sources",
			bazel: tag("v1", ""),
			cmake: "AddCIPackage(PACKAGE b REPO fmtlib/fmt VERSION 1)",
			want:  Unknown,
			says:  "prebuilt",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			got := compare(test.bazel, test.cmake, nil)
			require.Len(t, got, 1)
			assert.Equal(t, test.want, got[0].Verdict, got[0].Reason)
			assert.Contains(t, got[0].Reason+strings.Join(got[0].Notes, "\n"), test.says)
		})
	}
}

func TestANameDoesNotPair(t *testing.T) {
	got := compare(module("1"), declare("fmt GIT_REPOSITORY https://github.com/acme/fmt GIT_TAG v2"), nil)
	require.Len(t, got, 2)
	assert.Equal(t, []pins.System{pins.CMake, pins.Bazel}, []pins.System{got[0].Only, got[1].Only})
	assert.Equal(t, []string{"Bazel pins github.com/fmtlib/fmt, which may be a fork or a mirror"}, got[0].Notes)
}

func TestAHashDoesNotPairTwoRepositories(t *testing.T) {
	cmake := declare("b URL https://github.com/acme/b/archive/v1.zip URL_HASH SHA256=ab")
	assert.Len(t, compare(tag("v1", `sha256 = "ab"`), cmake, nil), 2)
}

func TestOnline(t *testing.T) {
	listing := abbreviations.Replace(`<TAG>	refs/tags/v1
<1>	refs/tags/v1^{}
<2>	refs/tags/v2
<2>	refs/tags/v2.0
<1>	refs/tags/3
<2>	refs/tags/v3
`)
	for _, test := range []struct {
		name, bazel, cmake string
		want               Verdict
		requests           int
	}{
		{
			name:     "a tag and a module against their commit",
			bazel:    tag("v1", "") + module("1"),
			cmake:    clone("<1>"),
			want:     Agree,
			requests: 1,
		},
		{
			name:     "a tag against its own id",
			bazel:    tag("v1", ""),
			cmake:    clone("<TAG>"),
			want:     Agree,
			requests: 1,
		},
		{
			name:     "two tags of one commit",
			bazel:    tag("v2", ""),
			cmake:    clone("v2.0"),
			want:     Agree,
			requests: 1,
		},
		{
			name:     "a module against another commit",
			bazel:    module("2"),
			cmake:    clone("<1>"),
			want:     Differ,
			requests: 1,
		},
		{
			name:     "a version whose tags name two commits",
			bazel:    module("3"),
			cmake:    clone("<1>"),
			want:     Unknown,
			requests: 1,
		},
		{
			name:     "a tag that upstream lacks",
			bazel:    tag("v9", ""),
			cmake:    clone("<1>"),
			want:     Unknown,
			requests: 1,
		},
		{
			name:     "a branch",
			bazel:    tag("main", ""),
			cmake:    clone("<1>"),
			want:     Unknown,
			requests: 1,
		},
		{
			name:     "versions that differ offline",
			bazel:    tag("v1", ""),
			cmake:    clone("v2"),
			want:     Differ,
			requests: 0,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			requests := 0
			refs := NewRefs(t.Context(), nil, settings.DownloadMirrors{})
			refs.list = func(...string) (store.TagList, error) {
				requests++
				return store.ParseTags(listing), nil
			}
			assert.Equal(t, test.want, compare(test.bazel, test.cmake, refs)[0].Verdict)
			assert.Equal(t, test.requests, requests)
		})
	}

	refs := NewRefs(t.Context(), nil, settings.DownloadMirrors{})
	refs.list = func(remotes ...string) (store.TagList, error) {
		return store.TagList{}, errors.New("no " + strings.Join(remotes, "\n  nor "))
	}
	got := compare(module("1"), declare("b URL https://github.com/FmtLib/fmt/archive/<1>.zip"), refs)[0]
	assert.Equal(t, Unknown, got.Verdict)
	assert.Equal(t, "no https://github.com/fmtlib/fmt.git nor https://github.com/fmtlib/fmt", got.Reason)
}

// BenchmarkAudit reports the time of an audit of 100,000 files as a multiple of the time to list them.
func BenchmarkAudit(b *testing.B) {
	for _, projects := range []int{200, 2000} {
		b.Run(fmt.Sprint(projects, " CMakeLists"), func(b *testing.B) { benchmarkAudit(b, projects) })
	}
}

// benchmarkAudit uses 2,000 folders of 50 files, of which some have build files.
func benchmarkAudit(b *testing.B, withBuildFiles int) {
	root := b.TempDir()
	rootLists := abbreviations.Replace(clone("v1"))
	for i := range 2000 {
		dir := fmt.Sprintf("src/%d/%d", i/50, i%50)
		tree := testhost.Tree{}
		if i < withBuildFiles {
			rootLists += "add_subdirectory(" + dir + ")\n"
			tree["BUILD.bazel"] = `cc_library(name = "lib", srcs = glob(["*.cc"]))`
			tree["CMakeLists.txt"] = `set(sources 0.cc 1.cc)
if(WIN32)
  list(APPEND sources 2.cc)
endif()
add_library(lib ${sources})
`
		}
		for len(tree) < 50 {
			tree[fmt.Sprint(len(tree), ".cc")] = ""
		}
		tree.Under(dir+"/").Write(b, root)
	}
	testhost.Tree{"CMakeLists.txt": rootLists, "MODULE.bazel": module("1")}.Write(b, root)

	// The two take turns, and each figure is a median.
	var listings, audits []time.Duration
	for b.Loop() {
		for range 21 {
			start := time.Now()
			require.NoError(b, fs.WalkDir(os.DirFS(root), ".", func(_ string, _ fs.DirEntry, err error) error { return err }))
			listings = append(listings, time.Since(start))
			start = time.Now()
			var diagnostics resolver.Diagnostics
			p, _ := project.Open(root, nil, &diagnostics)
			result, err := Run(p, nil, &diagnostics)
			audits = append(audits, time.Since(start))
			require.NoError(b, err)
			require.Equal(b, Agree, result.Dependencies[0].Verdict)
		}
	}
	median := func(times []time.Duration) float64 {
		slices.Sort(times)
		return times[len(times)/2].Seconds() * 1000
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(audits), "ms")
	b.ReportMetric(median(listings), "ms/baseline")
	b.ReportMetric(median(audits)/median(listings), "ms/ratio")
}
