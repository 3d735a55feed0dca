package audit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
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
	one, two, tagID = strings.Repeat("1a", 20), strings.Repeat("2b", 20), strings.Repeat("3c", 20)
	abbreviations   = strings.NewReplacer("<REPO>", "https://github.com/fmtlib/fmt", "<1>", one, "<2>", two, "<TAG>", tagID, "<P>", "PATCH_COMMAND git apply ${CMAKE_SOURCE_DIR}")
	patches         = map[string]string{
		"a.patch":       "Subject: Fix\n\ndiff --git a/x b/x\nindex 1..2\n--- a/x\n+++ b/x\n@@ -1 +1 @@ f()\n-old\n+new\n-- \n2.40.0\n",
		"a-plain.patch": "--- x\t2020-01-01\r\n+++ x\t2020-01-02\r\n@@ -1 +1 @@\r\n-old\r\n+new\r\n",
		"a-moved.patch": "--- a/x\n+++ b/x\n@@ -9 +9 @@\n-old\n+new\n",
		"empty.patch":   "",
		"broken.cmake":  "set(V v2",
		"b.patch":       "--- a/x\n+++ b/x\n@@ -1 +1 @@\n-old\n+newer\n",
	}
)

func compare(bazel, cmake string, refs *Refs) []Dependency {
	fsys := fstest.MapFS{}
	for name, text := range testhost.Tree(patches).With(testhost.Tree{"MODULE.bazel": bazel, "CMakeLists.txt": cmake}) {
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
	const site, patched = "https://example.org/alder", `patches = ["//:a.patch"], patch_args = ["-p1"]`
	for name, test := range map[string]struct {
		bazel, cmake string
		want         Verdict
		says         string
	}{
		"a clone against an archive": {tag("v1", ""), clone("v1"), Agree, "one build clones it"},
		"a module":                   {module("1.2.bcr.1"), clone("1.2"), Agree, "the registry may add patches"},
		"a short commit":             {tag("<1>", ""), clone(one[:8]), Agree, ""},
		"versions":                   {module("1.2"), clone("1.3"), Differ, "MODULE.bazel:1 has 1.2, and CMakeLists.txt:1 has 1.3"},
		"commits":                    {tag("<1>", ""), clone("<2>"), Differ, "the commits differ"},
		"a tag and a commit":         {tag("v1", ""), clone("<1> # v1\n"), Unknown, "--online"},
		"one branch":                 {tag("main", ""), clone("main"), Unknown, "moves"},

		"Bazel against itself":       {module("1") + tag("v2", ""), clone("v1"), Differ, "the versions differ"},
		"two tags against a commit":  {module("1") + tag("v2", ""), clone("<1>"), Differ, "the versions differ"},
		"a choice of versions":       {tag("v1", ""), either(clone("v1"), clone("v2")), Differ, "the versions differ"},
		"a declaration that is idle": {tag("v1", ""), clone("v1") + clone("v2"), Agree, "CMakeLists.txt:2 is ignored"},
		"side by side": {
			tag("v1", "") + archive("a2", "<REPO>/archive/v2.zip", ""), clone("v1") + declare("b2 URL <REPO>/archive/v2.zip"), Agree, "side by side",
		},

		"one patch":               {tag("v1", patched), clone("v1 <P>/a.patch"), Agree, ""},
		"one patch, two formats":  {tag("v1", `patches = ["//:a-plain.patch"]`), clone("v1 <P>/a.patch"), Agree, ""},
		"a patch in one build":    {tag("v1", patched), clone("<1>"), Differ, "applies a.patch, and CMakeLists.txt:1 applies none"},
		"two patches":             {tag("v1", patched), clone("v1 <P>/b.patch"), Differ, "the patches differ"},
		"a patch that has moved":  {tag("v1", patched), clone("v1 <P>/a-moved.patch"), Unknown, "another order or place"},
		"a script":                {tag("v1", patched), clone("v1 PATCH_COMMAND ./fix"), Unknown, "PATCH_COMMAND runs fix"},
		"a script and versions":   {tag("v1", ""), clone("v2 PATCH_COMMAND ./fix"), Differ, "the versions differ"},
		"a patch from elsewhere":  {tag("v1", `patches = ["@x//:a.patch"]`), clone("v1 <P>/a.patch"), Unknown, "another repository"},
		"one URL with two hashes": {tag("v1", `sha256 = "ab"`), declare("b URL <REPO>/archive/v1.zip URL_HASH SHA256=cd"), Differ, "different hashes"},
		"two formats":             {tag("v1", `sha256 = "ab"`), declare("b URL <REPO>/archive/v1.tar.gz URL_HASH SHA256=cd"), Agree, "different archives"},
		"a hash left behind":      {tag("v1", `sha256 = "ab"`), declare("b URL <REPO>/archive/v2.zip URL_HASH SHA256=ab"), Differ, "the same hash"},

		"a site":                   {archive("a", site+"-1.2.zip", ""), declare("b URL " + site + "-1.2.zip"), Agree, ""},
		"a site with two versions": {archive("a", site+"-1.2.zip", ""), declare("b URL " + site + "-1.3.zip"), Differ, ""},
		"a mirror with one hash":   {archive("a", site+".zip", `sha256 = "ab"`), declare("b URL https://cache.example/x.zip URL_HASH SHA256=AB"), Agree, ""},
		"a URL with no version":    {archive("a", site+".zip", ""), declare("b URL " + site + ".zip"), Unknown, "names no version"},

		"an unknown version":   {tag("v1", ""), clone("${V}"), Unknown, "cannot evaluate ${V}"},
		"an unknown namesake":  {tag("v1", ""), clone("v1") + declare("FMT URL ${U}"), Unknown, "cannot evaluate ${U}"},
		"a broken file":        {tag("v1", ""), clone("v2") + "(", Unknown, "CMakeLists.txt:2 may pin it too"},
		"a broken include":     {tag("v1", ""), "set(V v1)\ninclude(broken.cmake)\n" + clone("${V}"), Unknown, "cannot evaluate ${V}"},
		"an empty patch":       {tag("v1", `patches = ["//:empty.patch"]`), clone("v1"), Unknown, "is empty, or no patch"},
		"a crowd":              {tag("v1", ""), strings.Repeat(clone("v1"), maxPins), Unknown, "more than the limit of 200 pins"},
		"an unfinished file":   {tag("v1", ""), "function(f)\nf()\nendfunction()\nf()\n" + clone("v2"), Unknown, "not read to its end"},
		"an unknown module":    {`bazel_dep(name = "b", version = "2")`, clone("v1"), Unknown, "lockstep_module b UPSTREAM"},
		"binaries and sources": {tag("v1", ""), "AddCIPackage(PACKAGE b REPO fmtlib/fmt VERSION 1)", Unknown, "prebuilt"},
	} {
		got := compare(test.bazel, test.cmake, nil)
		if assert.Len(t, got, 1, name) {
			assert.Equal(t, test.want, got[0].Verdict, "%s: %s", name, got[0].Reason)
			assert.Contains(t, got[0].Reason+strings.Join(got[0].Notes, "\n"), test.says, name)
		}
	}
}

func TestANameDoesNotPair(t *testing.T) {
	got := compare(module("1"), declare("fmt GIT_REPOSITORY https://github.com/acme/fmt GIT_TAG v2"), nil)
	require.Len(t, got, 2)
	assert.Equal(t, []pins.System{pins.CMake, pins.Bazel}, []pins.System{got[0].Only, got[1].Only})
	assert.Equal(t, []string{"Bazel pins github.com/fmtlib/fmt, which may be a fork or a mirror"}, got[0].Notes)
}

func TestAHashDoesNotPairTwoRepositories(t *testing.T) {
	assert.Len(t, compare(tag("v1", `sha256 = "ab"`), declare("b URL https://github.com/acme/b/archive/v1.zip URL_HASH SHA256=ab"), nil), 2)
}

func TestOnline(t *testing.T) {
	listing := abbreviations.Replace("<TAG>\trefs/tags/v1\n<1>\trefs/tags/v1^{}\n<2>\trefs/tags/v2\n<2>\trefs/tags/v2.0\n<1>\trefs/tags/3\n<2>\trefs/tags/v3\n")
	for _, test := range []struct {
		bazel, cmake string
		want         Verdict
		requests     int
	}{
		{tag("v1", "") + module("1"), clone("<1>"), Agree, 1},
		{tag("v1", ""), clone("<TAG>"), Agree, 1},
		{tag("v2", ""), clone("v2.0"), Agree, 1},
		{module("2"), clone("<1>"), Differ, 1},
		{module("3"), clone("<1>"), Unknown, 1},
		{tag("v9", ""), clone("<1>"), Unknown, 1},
		{tag("main", ""), clone("<1>"), Unknown, 1},
		{tag("v1", ""), clone("v2"), Differ, 0},
	} {
		requests := 0
		refs := NewRefs(t.Context(), nil)
		refs.list = func(...string) (store.TagList, error) { requests++; return store.ParseTags(listing), nil }
		assert.Equal(t, test.want, compare(test.bazel, test.cmake, refs)[0].Verdict, "%v", test)
		assert.Equal(t, test.requests, requests, "%v", test)
	}

	refs := NewRefs(t.Context(), nil)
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
	root, rootLists := b.TempDir(), abbreviations.Replace(clone("v1"))
	for i := range 2000 {
		dir := fmt.Sprintf("src/%d/%d", i/50, i%50)
		tree := testhost.Tree{}
		if i < withBuildFiles {
			rootLists += "add_subdirectory(" + dir + ")\n"
			tree["BUILD.bazel"] = `cc_library(name = "lib", srcs = glob(["*.cc"]))`
			tree["CMakeLists.txt"] = "set(sources 0.cc 1.cc)\nif(WIN32)\n  list(APPEND sources 2.cc)\nendif()\nadd_library(lib ${sources})\n"
		}
		for len(tree) < 50 {
			tree[fmt.Sprint(len(tree), ".cc")] = ""
		}
		tree.Under(dir+"/").Write(b, root)
	}
	testhost.Tree{"CMakeLists.txt": rootLists, "MODULE.bazel": module("1")}.Write(b, root)

	var listing, auditing time.Duration
	for b.Loop() {
		start := time.Now()
		require.NoError(b, fs.WalkDir(os.DirFS(root), ".", func(_ string, _ fs.DirEntry, err error) error { return err }))
		listed := time.Now()
		require.Equal(b, Agree, Run(project.Open(root, nil), nil).Dependencies[0].Verdict)
		listing, auditing = listing+listed.Sub(start), auditing+time.Since(listed)
	}
	b.ReportMetric(float64(auditing)/float64(listing), "audit/list")
	b.ReportMetric(auditing.Seconds()*1000/float64(b.N), "ms/audit")
}
