package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestBazelRefetches(t *testing.T) {
	host := testhost.New(t)
	p := patchedProject(t, host, newBazelProject)
	// Bazel 8 has this behaviour by default.
	bazel8 := mode{flags: append([]string{"--incompatible_no_implicit_watch_label"}, bzlmod.flags...)}
	assert.Equal(t, tree{"a.txt": "new\n"}, sources(t, p.bazelTrees(t, bazel8, "alder")["alder"]))

	p.replace(t, ".patch/alder/fix.patch", "+new", "+newer")
	assert.Equal(t, tree{"a.txt": "newer\n"}, sources(t, p.bazelTrees(t, bazel8, "alder")["alder"]))

	p.replace(t, ".patch/alder/fix.patch", "-old", "-other")
	message := p.bazel(t, bazel8, "query", "@alder//:all").fails(t)
	assert.Contains(t, message, "fix.patch does not apply")
	assert.Contains(t, message, "lockstep lock")

	host.Put(t, "alder.tar.gz", []byte("other bytes"))
	assert.Contains(t, p.bazel(t, bazel8, "query", "@alder//:all").fails(t), "Checksum was")
}

func TestBuildFileSeesFoldersThatUpstreamMadePackages(t *testing.T) {
	host := testhost.New(t)
	archive := tree{
		"a.txt":           "",
		"BUILD":           "fail()",
		"sub/BUILD":       "fail()",
		"sub/b.txt":       "",
		"dir/BUILD/c.txt": "",
	}.Under("lib-1/").TarGz(t)
	url := host.Put(t, "acme/lib/archive/v1.tar.gz", archive)
	p := newBazelProject(t, tree{
		"BUILD.bazel": `# gazelle:lockstep_package stock build_file=lib.BUILD
# gazelle:lockstep_package own build_file=:lib.BUILD
`,
		"lib.BUILD": `filegroup(name = "text", srcs = glob(["**/*.txt"]))`,
		"cpmfile.json": toJSON(t, object{
			"stock": object{"repo": "acme/lib", "version": "v1", "hash": sha512Of(archive)},
			"own":   object{"url": url, "version": "v1", "hash": sha512Of(archive)},
		}),
	})
	p.lockstep(t, "generate", "--mirror", "https://github.com="+host.HTTP).ok(t)
	for _, repo := range []string{"stock", "own"} {
		t.Run(repo, func(t *testing.T) {
			got := p.bazel(t, bzlmod, "query", "labels(srcs, @"+repo+"//:text)").ok(t)
			assert.Equal(t, "@"+repo+"//:a.txt\n@"+repo+"//:dir/BUILD/c.txt\n@"+repo+"//:sub/b.txt\n", got.stdout)
		})
	}
}
