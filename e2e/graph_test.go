package e2e

// This file tests the project as one module among others: what its users get, and second copies of its packages.

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// serveRelease serves a release whose one target is named as the project, and returns its entry for a versions.json.
func serveRelease(t *testing.T, host *testhost.Host, name, version string, more tree) object {
	files := tree{"version.txt": version, "BUILD.bazel": filegroup(name, "version.txt")}
	_, entry := serveLibrary(t, host, name+"-"+version, files.With(more))
	return withFields(entry, object{"version": version})
}

func filegroup(name string, sources ...string) string {
	return fmt.Sprintf(`filegroup(name = %q, srcs = ["%s"], visibility = ["//visibility:public"])`+"\n",
		name, strings.Join(sources, `", "`))
}

func localModule(name string) string {
	return fmt.Sprintf("local_path_override(module_name = %q, path = %[1]q)\n", name)
}

// lockModule runs "lockstep lock" on a project in a folder of another.
func (p *project) lockModule(t *testing.T, dir string, packages object, files tree) {
	p.write(t, files.With(tree{"versions.json": toJSON(t, object{"packages": packages})}).Under(dir+"/"))
	p.lockstep(t, "-C", dir, "lock").ok(t)
}

func TestModuleUsersGetNoDevPackage(t *testing.T) {
	host := testhost.New(t)
	packages := object{
		"larch": serveRelease(t, host, "larch", "1.0", nil),
		"maple": serveRelease(t, host, "maple", "1.0", nil),
		"olive": serveRelease(t, host, "olive", "1.0", tree{"MODULE.bazel": `module(name = "olive")`}),
	}
	library := tree{
		"MODULE.bazel": `module(name = "library")` + "\n",
		"BUILD.bazel": "# gazelle:lockstep_package maple dev=true\n# gazelle:lockstep_package olive dev=true module=olive\n" +
			filegroup("library", "@larch") + filegroup("tests", "@maple", "@olive"),
	}
	p := newBazelProject(t, tree{})
	p.lockModule(t, ".", packages, library)
	p.assertBuildifierAccepts(t)
	run(t, p.dir, nil, "buildifier", "-mode=diff", "MODULE.bazel").ok(t)
	assert.NotContains(t, p.bazel(t, bzlmod, "query", "deps(//:tests)").ok(t).output, "mod tidy")

	// No registry has olive, so the user's graph is complete only without it.
	p = newBazelProject(t, tree{"MODULE.bazel": `bazel_dep(name = "library")` + "\n" + localModule("library")})
	p.lockModule(t, "library", packages, library)
	p.lockstep(t, "-C", "library", "init").ok(t) // The user has neither Gazelle nor lockstep.
	linked := p.bazel(t, bzlmod, "query", "deps(@library)").ok(t).stdout
	larch := regexp.MustCompile(`@@(library\S+larch)//`).FindStringSubmatch(linked)
	require.NotNil(t, larch, linked)
	// The mapping has all that the extension declares, which "bazel fetch --all" and "bazel vendor" would fetch.
	declared := p.bazel(t, bzlmod, "mod", "dump_repo_mapping", larch[1]).ok(t).stdout
	assert.Contains(t, declared, `"larch"`)
	assert.NotRegexp(t, "maple|olive", declared)
}

const loadHTTPArchive = `load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")` + "\n"

// diamondProject has the packages larch, maple-c, olive and poplar at 2.0, and modules that bring 1.0 of each.
func diamondProject(t *testing.T) *project {
	host := testhost.New(t)
	ours := object{}
	theirs := map[string]object{}
	for _, name := range []string{"larch", "maple-c", "olive", "poplar"} {
		module := tree{"MODULE.bazel": fmt.Sprintf("module(name = %q)", name)}
		ours[name] = serveRelease(t, host, name, "2.0", module)
		theirs[name] = serveRelease(t, host, name, "1.0", module)
	}
	archive := func(name string) string {
		hash := strings.TrimPrefix(fmt.Sprint(theirs[name]["url_hash"]), "SHA256=")
		url := strings.Replace(fmt.Sprint(theirs[name]["url"]), "-1.0.tar", "-%s.tar", 1)
		return fmt.Sprintf(`urls = [%q %% "1.0"], sha256 = %q, strip_prefix = "top"`, url, hash)
	}
	p := newBazelProject(t, tree{
		".bazelignore": "mid\nlow\n",
		"mid/MODULE.bazel": `module(name = "mid")
bazel_dep(name = "low", version = "1.0")
bazel_dep(name = "poplar", version = "1.0")
more = use_extension("//:more.bzl", "more")
use_repo(more, maple = "their-maple")
http_archive = use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")
http_archive(name = "by_rule", ` + archive("olive") + ")\n",
		"mid/more.bzl": loadHTTPArchive + `def _impl(_):
    http_archive(name = "their-maple", ` + archive("maple-c") + `)
    http_archive(name = "unused", ` + archive("larch") + `)
more = module_extension(_impl)
`,
		"mid/BUILD.bazel":    filegroup("mid", "@low", "@maple//:maple-c", "@poplar"),
		"poplar/BUILD.bazel": filegroup("poplar", "BUILD.bazel"),
	})
	p.lockModule(t, "low", object{"larch": theirs["larch"]}, tree{
		"MODULE.bazel": `module(name = "low", version = "1.0")` + "\n",
		"BUILD.bazel":  filegroup("low", "@larch"),
	})
	p.write(t, tree{"poplar/MODULE.bazel": `module(name = "poplar")`})
	p.lockModule(t, ".", ours, tree{
		"MODULE.bazel": `bazel_dep(name = "mid")` + "\n" + localModule("mid") + localModule("low") + localModule("poplar"),
		"BUILD.bazel":  filegroup("all_versions", "@mid"),
	})
	return p
}

func TestModuleGraphWithSecondCopies(t *testing.T) {
	p := diamondProject(t)
	found := p.verify(t).exits(t, 1)
	// The one warning is for poplar's override, which is a pin by hand.
	assert.Equal(t, 1, strings.Count(found.output, "warning"), found.output)
	assert.Contains(t, found.output, "poplar: a pin outside the manifest may differ")
	secondCopy := regexp.MustCompile(`(?m)^FAIL Bazel: (\S+): .*second copy, \S+ (.*)`)
	causes := map[string]string{}
	for _, failure := range secondCopy.FindAllStringSubmatch(found.stdout, -1) {
		causes[failure[1]] += failure[2]
	}
	assert.Equal(t, map[string]string{
		"larch":   "from an extension of the module low",
		"maple-c": "from an extension of the module mid",
		"olive":   "from a use_repo_rule of the module mid",
		"poplar":  "a dependency of the module mid",
	}, causes, found.output)

	printed := func(pattern string) string {
		return strings.Join(regexp.MustCompile(pattern).FindAllString(found.stdout, -1), "\n") + "\n"
	}
	p.replace(t, "MODULE.bazel", localModule("poplar"), "")
	p.write(t, tree{
		"MODULE.bazel": p.read(t, "MODULE.bazel") + printed(`(bazel_dep|\w+ = use_extension|override_repo)\(.*`),
		"BUILD.bazel":  p.read(t, "BUILD.bazel") + printed(`# gazelle:\S+ (poplar module|olive allow_copy)=[\w/]+`),
	})
	p.lockstep(t, "lock").ok(t)
	assert.Contains(t, p.read(t, "MODULE.bazel"), printed(`(bazel_dep|\w+ = use_extension|override_repo)\(.*`))
	p.lockstep(t, "check").ok(t)

	files := p.bazel(t, bzlmod, "query", "--output=location", "filter(version.txt, deps(//:all_versions))").ok(t).stdout
	var versions []string
	for line := range strings.Lines(files) {
		file, _, _ := strings.Cut(line, ":")
		versions = append(versions, readFile(t, filepath.Join(filepath.Dir(file), "version.txt")))
	}
	assert.Equal(t, []string{"2.0", "2.0", "2.0"}, versions)
	passed := p.verify(t, "--offline").ok(t)
	assert.Contains(t, passed.stdout, "which allow_copy permits")
	assert.NotContains(t, passed.output, "warning")
}

func TestModuleGraphThatOnlyBazelCanRead(t *testing.T) {
	if !*runAll {
		t.Skip("slow; pass -all")
	}
	host := testhost.New(t)
	larch := serveRelease(t, host, "larch", "2.0", nil)
	// Bazel brings a module named zlib into every graph.
	zlib := serveRelease(t, host, "zlib", "2.0", tree{"MODULE.bazel": `module(name = "zlib")`})
	p := newBazelProject(t, tree{"more.bzl": loadHTTPArchive + `def _impl(ctx):
    for tag in ctx.modules[0].tags.get:
        http_archive(name = "computed", urls = [tag.url])
more = module_extension(_impl, tag_classes = {"get": tag_class(attrs = {"url": attr.string()})})
broken = module_extension(lambda _: fail("broken on purpose"))
`})
	p.lockModule(t, ".", object{"larch": larch, "zlib": zlib}, tree{"MODULE.bazel": fmt.Sprintf(
		"more = use_extension(\"//:more.bzl\", \"more\")\nmore.get(url = %q)\nuse_repo(more, \"computed\")\n", larch["url"])})
	found := p.verify(t).exits(t, 1)
	assert.Equal(t, 1, strings.Count(found.stdout, "FAIL"), found.output)
	assert.Contains(t, found.stdout, `override_repo(root_more, computed = "larch")`)
	assert.NoFileExists(t, filepath.Join(p.dir, "MODULE.bazel.lock"))

	p.replace(t, "MODULE.bazel", `"more")`, `"broken")`)
	p.replace(t, "MODULE.bazel", "more.get", "# more.get")
	assert.Regexp(t, `warning: could not examine the extension of @@\S+computed`, p.verify(t).ok(t).output)
}

// Bazel brings a module named zlib into every graph, which is a second copy only if a target depends on it.
func TestModuleThatBazelBrings(t *testing.T) {
	if !*runAll {
		t.Skip("slow; pass -all")
	}
	zlib := serveRelease(t, testhost.New(t), "zlib", "2.0", tree{"MODULE.bazel": `module(name = "zlib")`})
	p := newBazelProject(t, tree{
		".bazelignore":     "mid\n",
		"mid/MODULE.bazel": "module(name = \"mid\")\nbazel_dep(name = \"zlib\", version = \"1.3.1.bcr.5\")\n",
		"mid/BUILD.bazel":  filegroup("plain", "BUILD.bazel") + filegroup("packed", "@zlib//:BUILD.bazel"),
	})
	p.lockModule(t, ".", object{"zlib": zlib}, tree{
		"MODULE.bazel": `bazel_dep(name = "mid")` + "\n" + localModule("mid"),
		"BUILD.bazel":  filegroup("program", "@mid//:plain"),
	})
	assert.NotContains(t, p.verify(t).ok(t).output, "second cop")

	p.replace(t, "BUILD.bazel", ":plain", ":packed")
	assert.Regexp(t, `FAIL Bazel: zlib: the graph has a second copy, @@zlib.*module mid`, p.verify(t).exits(t, 1).stdout)
}
