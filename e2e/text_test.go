package e2e

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// TestAwkwardText has awkward text in each place that reaches a command: the workspace's
// path, a URL, a ref, a patch's name and a patch.
func TestAwkwardText(t *testing.T) {
	const word = `a"b'c;$x]==](é&`
	const line = "\"\\ ; ${x} ]==] `false`\n"
	host := testhost.New(t)
	before := original.With(tree{"BUILD.bazel": ""})
	after := tree{"a.txt": numberedLines(20, "line 10\n", line), "keep.txt": "kept\n"}
	patch := testhost.Diff(t, before, before.With(after), "diff")
	archive := before.Under("stock-1/").TarGz(t)
	host.Put(t, "acme/stock/archive/v1.tar.gz", archive)
	repo := host.Repo(t, word+".git")
	repo.Commit(before)
	repo.Git("tag", word)

	keys := []string{"stock", "own", "cloned"}
	p := newProject(t, tree{
		"MODULE.bazel": "",
		"BUILD.bazel":  "# gazelle:lockstep_mirror https://github.com=" + host.HTTP + "\n",
		"cpmfile.json": toJSON(t, object{
			"stock": object{
				"repo":    "acme/stock",
				"version": "v1",
				"hash":    sha512Of(archive),
				"patches": []string{"fix.patch"},
			},
			"own": object{
				"url":     host.Put(t, word+` \${y}.tar.gz`, archive),
				"version": word,
				"hash":    sha512Of(archive),
				"patches": []string{"-" + word + " .patch"},
			},
		}),
		"versions.json": toJSON(t, object{"packages": object{
			"cloned": object{"version": "1", "git_url": repo.URL, "git_tag": word, "patches": []object{inlinePatch(patch)}},
		}}),
		".patch/stock/fix.patch":          patch,
		".patch/own/-" + word + " .patch": patch,
		"CMakeLists.txt":                  cmakeLists(fetchOnly(keys...)),
	})
	p.outputBase = filepath.Join(t.TempDir(), "output-base")
	t.Cleanup(func() { run(t, p.dir, nil, "bazel", "--output_base="+p.outputBase, "clean", "--expunge") })

	assert.Contains(t, p.lockstep(t, "generate").ok(t).output, "lockstep_portable true")
	p.write(t, tree{"BUILD.bazel": p.read(t, "BUILD.bazel") + "# gazelle:lockstep_portable true\n"})
	p.lockstep(t, "generate").ok(t)
	for key, dir := range p.bazelTrees(t, bzlmod, keys...) {
		assert.Equal(t, after, sources(t, dir), key)
	}
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		p.configure(t, cmake, build).ok(t)
		for key, dir := range cmakeTrees(t, build, keys) {
			assert.Equal(t, after, sources(t, dir), key)
		}
	})

	// The directive also keeps a locked commit from a stock rule, which would obey this setting.
	p.lockstep(t, "lock").ok(t)
	p.write(t, tree{"gitconfig": `[core]
autocrlf = true
`})
	converting := mode{flags: []string{"--repo_env=GIT_CONFIG_GLOBAL=" + filepath.Join(p.dir, "gitconfig")}}
	for key, dir := range p.bazelTrees(t, converting, keys...) {
		assert.Equal(t, after, sources(t, dir), key)
	}
}
