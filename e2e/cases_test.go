package e2e

import (
	"archive/tar"
	"archive/zip"
	"crypto/md5"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// A matrix is a project with one package for each kind of patch, archive and git source.
type matrix struct {
	t    *testing.T
	host *testhost.Host
	// cpm and rapids hold the entries of the two manifests.
	cpm, rapids object
	// files holds the patches, and directives holds the lines that the root BUILD file needs.
	files      tree
	directives []string
	// want holds the tree that both builds must get for each key.
	want map[string]tree
	// needLock holds the packages that only work after "lockstep lock".
	needLock map[string]bool
	// branch is the repository of the package that follows a branch.
	branch *testhost.Repo
}

func newMatrix(t *testing.T) *matrix {
	m := &matrix{
		t:        t,
		host:     testhost.New(t),
		cpm:      object{},
		rapids:   object{},
		files:    tree{},
		want:     map[string]tree{},
		needLock: map[string]bool{},
	}
	m.addPatches()
	m.addArchives()
	m.addArchivesForCMake()
	m.addGitSources()
	return m
}

// project writes the matrix as a project, and returns it with its packages' keys.
// Unless the caller will lock it, the packages that need a lock are ignored.
func (m *matrix) project(locked bool) (*project, []string) {
	build := append([]string{
		"# gazelle:lockstep_dialect cpmfile-2026-07",
		"# gazelle:lockstep_mirror https://github.com=" + m.host.HTTP + "/missing",
		"# gazelle:lockstep_mirror https://github.com=" + m.host.HTTP + "/github",
	}, m.directives...)
	var keys []string
	for _, key := range slices.Sorted(maps.Keys(m.want)) {
		if m.needLock[key] && !locked {
			build = append(build, "# gazelle:lockstep_package "+key+" ignore=true")
			continue
		}
		keys = append(keys, key)
		build = append(build, "# gazelle:lockstep_package "+key+" build_file=//:files.BUILD")
	}
	return newBazelProject(m.t, m.files.With(tree{
		"BUILD.bazel":    strings.Join(build, "\n") + "\n",
		"files.BUILD":    `filegroup(name = "files", srcs = glob(["**"]))`,
		"cpmfile.json":   toJSON(m.t, m.cpm),
		"versions.json":  toJSON(m.t, object{"packages": m.rapids}),
		"CMakeLists.txt": cmakeLists("set(LOCKSTEP_FORCE_BUNDLED ON)", fetchOnly(keys...)),
	})), keys
}

// diff returns the output of "git diff" for two trees.
func (m *matrix) diff(before, after tree, flags ...string) string {
	return testhost.Diff(m.t, before, after, append([]string{"diff"}, flags...)...)
}

// mail returns the output of "git format-patch" for two trees.
func (m *matrix) mail(before, after tree) string {
	return testhost.Diff(m.t, before, after, "format-patch", "--stdout")
}

// addPatched adds a CPMUtil package on GitHub, which a stock rule fetches. Its patches turn before into after.
func (m *matrix) addPatched(key string, before, after tree, patches ...string) {
	archive := before.Under(key + "-1.0/").TarGz(m.t)
	m.host.Put(m.t, "github/acme/"+key+"/archive/v1.0.tar.gz", archive)
	names := []string{}
	for i, patch := range patches {
		names = append(names, fmt.Sprintf("%d.patch", len(patches)-i)) // the list gives the order, not the names
		m.files[".patch/"+key+"/"+names[i]] = patch
	}
	m.cpm[key] = object{"repo": "acme/" + key, "version": "v1.0", "hash": sha512Of(archive), "patches": names}
	m.want[key] = after
}

// addChange adds a package whose one patch is git's diff of two trees.
func (m *matrix) addChange(key string, before, after tree, flags ...string) {
	before = before.With(tree{"keep.txt": "kept\n"})
	after = after.With(tree{"keep.txt": "kept\n"})
	m.addPatched(key, before, after, m.diff(before, after, flags...))
}

func (m *matrix) addPatches() {
	edit := func(key, text string) {
		m.addChange(key, tree{"a.txt": text}, tree{"a.txt": strings.Replace(text, "line 10", "ten", 1)})
	}
	plain := m.diff(original, edited)
	m.addPatched("plain", original, edited, plain)
	m.addPatched("offset", tree{"a.txt": "x\ny\n" + original["a.txt"]}, tree{"a.txt": "x\ny\n" + edited["a.txt"]}, plain)
	m.addPatched("fuzz",
		tree{"a.txt": numberedLines(20, "line 7\n", "seven\n")},
		tree{"a.txt": numberedLines(20, "line 7\n", "seven\n", "line 10\n", "ten\n")},
		plain)
	m.addPatched("mail", original, edited, m.mail(original, edited))
	mailWithDashes := strings.Replace(m.mail(original, edited), "\n---\n", "\n--- not a header\n\n---\n", 1)
	m.addPatched("mail-with-dashes", original, edited, mailWithDashes)
	_, hunks, _ := strings.Cut(plain, "+++ b/a.txt\n")
	m.addPatched("unified", original, edited, "--- old/a.txt\t2020-01-01\n+++ new/a.txt\t2020-01-02\n"+hunks)
	twoFiles := "--- a/a.txt\n+++ b/a.txt\n" + hunks + `--- /dev/null
+++ b/new.txt
@@ -0,0 +1 @@
+new
`
	m.addPatched("unified-two-files", original, edited.With(tree{"new.txt": "new\n"}), twoFiles)
	edit("crlf", numberedLines(20, "\n", "\r\n"))
	edit("crlf-elsewhere", numberedLines(20, "line 1\n", "line 1\r\n"))
	edit("no-newline-elsewhere", numberedLines(20)+"end")
	edit("no-newline-in-hunk", numberedLines(10)+"end")
	edit("latin1", numberedLines(20, "line 1\n", "caf\xe9\n"))
	edit("utf8", numberedLines(20, "line 9\n", "café\n"))
	m.addChange("spaces", tree{"a b/c d.txt": "old\n"}, tree{"a b/c d.txt": "new\n"})
	m.addChange("accents", tree{"café.txt": "old\n"}, tree{"café.txt": "new\n"})
	m.addChange("rename", tree{"a.txt": numberedLines(20)}, tree{"dir/b.txt": edited["a.txt"]}, "-M")
	m.addChange("copy", original, original.With(tree{"b.txt": edited["a.txt"]}), "-C", "--find-copies-harder")
	m.addChange("mode", tree{"run.sh": "true\n", "data*": "x\n"}, tree{"run.sh*": "true\n", "data": "x\n"})
	m.addChange("executable", tree{"run.sh*": "true\n"}, tree{"run.sh*": "false\n", "new.sh*": "true\n"})
	m.addChange("edits-executable", tree{"run.sh*": "true\n"}, tree{"run.sh*": "false\n"})
	blank := tree{"a.txt": numberedLines(20, "line 9\n", "\n")}
	blankEdited := tree{"a.txt": numberedLines(20, "line 9\n", "\n", "line 10\n", "ten\n")}
	m.addPatched("stripped-context", blank, blankEdited, strings.Replace(m.diff(blank, blankEdited), "\n \n", "\n\n", 1))
	m.addChange("many-hunks",
		tree{"a.txt": numberedLines(40), "b.txt": "b\n"},
		tree{"a.txt": "first\n" + numberedLines(39, "line 20\n", "x\ny\n"), "b.txt": "b\nc\n"})
	m.addChange("new-file", tree{}, tree{"dir/new.txt": "new\n"})
	m.addChange("deleted-file", tree{"dir/old.txt": "old\n"}, tree{})
	m.addChange("new-empty", tree{}, tree{"empty": ""})
	m.addChange("deleted-empty", tree{"empty": ""}, tree{})
	m.addChange("symlink", tree{}, tree{"link@": "keep.txt"})
	m.addChange("zero-context", original, tree{"a.txt": numberedLines(20, "line 10\n", "line 10\nadded\n")}, "-U0")
	m.addChange("binary", tree{"a.bin": "\x00\x01"}, tree{"a.bin": "\x00\x02\xff"}, "--binary")
	m.needLock["binary"] = true

	twice := original.With(tree{"a.txt": numberedLines(20, "line 10\n", "TEN\n")})
	m.addPatched("several", original, twice, plain, m.diff(edited, twice))

	// Upstream's BUILD files give way to build_file, even patched ones.
	own := original.With(tree{"BUILD.bazel": "# old\n", "sub/BUILD.bazel": "", "sub/x.txt": "x\n"})
	editsBuildFile := m.diff(own, own.With(tree{"BUILD.bazel": "# new\n"}))
	m.addPatched("own-build-files", own, original.With(tree{"sub/x.txt": "x\n"}), editsBuildFile)

	// A stock rule would hand this name to a shell.
	m.addPatched("odd-patch-name", original, edited)
	m.files[".patch/odd-patch-name/a b;$(false)é.patch"] = plain
	m.cpm["odd-patch-name"].(object)["patches"] = []string{"a b;$(false)é.patch"}

	archive := original.Under("top/").TarGz(m.t)
	m.addArchive("inline", "inline.tar.gz", archive, edited)["patches"] = []object{inlinePatch(plain)}

	// The first hunk of this patch applies, and must not stay.
	halfFits := m.diff(
		tree{"a.txt": numberedLines(20), "keep.txt": "other\n"},
		tree{"a.txt": numberedLines(20, "line 2\n", "two\n"), "keep.txt": "changed\n"})
	optional := m.addArchive("optional-fails", "optional.tar.gz", archive, edited)
	optional["patches"] = []object{inlinePatch(halfFits), inlinePatch(plain)}
	m.needLock["optional-fails"] = true

	// With --force and fuzz, patch would add these lines a second time.
	longer := original.With(tree{"a.txt": numberedLines(20) + "added\n"})
	applied := inlinePatch(m.diff(original, longer))
	applied["required"] = true
	alreadyApplied := m.addArchive("already-applied", "applied.tar.gz", longer.Under("top/").TarGz(m.t), longer)
	alreadyApplied["patches"] = []object{applied}
	m.needLock["already-applied"] = true
}

// addArchive adds a rapids package that is served as files/FILE, and returns its entry for the caller to change.
func (m *matrix) addArchive(key, file string, content []byte, want tree) object {
	entry := object{"version": "1.0", "url": m.host.Put(m.t, "files/"+file, content), "url_hash": sha256Of(content)}
	m.rapids[key] = entry
	m.want[key] = want
	return entry
}

// pack makes an archive of a tree's "top" folder with "cmake -E tar".
func pack(t testing.TB, files tree, flags string, format ...string) []byte {
	dir := t.TempDir()
	files.Under("top/").Write(t, dir)
	run(t, dir, nil, "cmake", slices.Concat([]string{"-E", "tar", flags, "packed"}, format, []string{"top"})...).ok(t)
	return []byte(readFile(t, filepath.Join(dir, "packed")))
}

func (m *matrix) addArchives() {
	files := tree{"a.txt": "a\n", "bin/run*": "true\n", "dir/link@": "../a.txt", ".hidden": "h\n"}
	for suffix, flags := range map[string][]string{
		"tar.gz":  {"czf"},
		"tar.xz":  {"cJf"},
		"tar.bz2": {"cjf"},
		"tar.zst": {"cf", "--zstd"},
		"tar":     {"cf"},
		"zip":     {"cf", "--format=zip"},
		"7z":      {"cf", "--format=7zip"},
	} {
		key := "type-" + strings.ReplaceAll(suffix, ".", "-")
		m.addArchive(key, "a."+suffix, pack(m.t, files, flags[0], flags[1:]...), files)
	}
	m.addArchive("no-top", "flat.tar.gz", files.TarGz(m.t), files)
	m.addArchive("one-file", "one.tar.gz", tree{"a.txt": "a\n"}.TarGz(m.t), tree{"a.txt": "a\n"})
	m.addArchive("dot-top", "dot.tar.gz", files.Under("./top/").TarGz(m.t), files)
	m.addArchive("odd-top", "odd.tar.gz", files.Under("a [b];c 9f3/").With(tree{".DS_Store": ""}).TarGz(m.t), files)
	nested := tree{"top/a.txt": "a\n", "link@": "top/a.txt"}
	m.addArchive("top-in-top", "nested.tar.gz", nested.Under("top/").TarGz(m.t), nested)
	// l.h leads to x/a.h, but its text, cleaned as a path, would lead to a.h.
	viaLink := tree{"x/y/f": "", "x/a.h": "right\n", "a.h": "wrong\n", "s@": "x/y", "l.h@": "s/../a.h"}
	m.addArchive("link-via-link", "detour.tar.gz", viaLink.Under("top/").TarGz(m.t), viaLink)
	m.needLock["link-via-link"] = true
	m.addArchive("no-suffix", "download", pack(m.t, files, "cJf"), files)
	m.addArchive("odd-url", `a"b;[c]é.tar.gz`, files.Under("top/").TarGz(m.t), files)

	// GitHub's zips give a Unix mode only to executables and links.
	repo := testhost.NewRepo(m.t, m.t.TempDir())
	accented := files.With(tree{"it's é*": "true\n"})
	repo.Commit(accented)
	gitArchive := func(format string) []byte {
		return []byte(repo.Git("archive", "--format="+format, "--prefix=top/", "HEAD"))
	}
	m.addArchive("git-archive-tar", "git.tar.gz", gitArchive("tar.gz"), accented)
	m.addArchive("git-archive-zip", "git.zip", gitArchive("zip"), accented)
	m.needLock["git-archive-zip"] = true

	old := files.Under("old/").TarGz(m.t)
	m.addArchive("md5", "md5.tar.gz", old, files)["url_hash"] = fmt.Sprintf("MD5=%x", md5.Sum(old))
	m.needLock["md5"] = true // Bazel refuses plain HTTP without a hash that it knows
	m.addArchive("wrong-suffix", "zip.tar.gz", pack(m.t, files, "cf", "--format=zip"), files)
	m.needLock["wrong-suffix"] = true
}

// addArchivesForCMake adds archives that Bazel's own unpacker fails on, or gives another tree for.
func (m *matrix) addArchivesForCMake() {
	add := func(key, suffix string, content []byte, want tree) {
		m.addArchive(key, key+suffix, content, want)
		m.needLock[key] = true
	}
	// These are Unicode's two ways to write "é.h".
	const (
		decomposed = "e\u0301.h"
		composed   = "\u00e9.h"
	)
	add("zip-dos-link", ".zip",
		zipOf(m.t, zip.FileHeader{Name: "top/link", ExternalAttrs: 0o120777 << 16}),
		tree{"link": "content"})
	add("zip-cp437", ".zip",
		zipOf(m.t, zip.FileHeader{Name: "top/dir/\x82.h"}, zip.FileHeader{Name: "top/\x82.h"}),
		tree{"dir/\x82.h": "content", "\x82.h": "content"})
	add("zip-decomposed", ".zip",
		zipOf(m.t, zip.FileHeader{Name: "top/" + decomposed}),
		tree{composed: "content"})
	add("pax-decomposed", ".tar.gz",
		tree{"top/" + decomposed: "", "top/link@": decomposed}.TarGz(m.t),
		tree{composed: "", "link@": composed})
	link := tar.Header{Name: "top/a", Typeflag: tar.TypeSymlink, Linkname: "b"}
	add("link-then-file", ".tar", tarOf(m.t, link, tar.Header{Name: "top/a", Mode: 0o644}), tree{"a": ""})
	add("padded", ".tar.gz", append(original.Under("top/").TarGz(m.t), make([]byte, 512)...), original)
}

// addGit adds a rapids package that is a ref of a repository, and returns its entry for the caller to change.
func (m *matrix) addGit(key string, repo *testhost.Repo, ref string, want tree) object {
	entry := object{"version": "1.0", "git_url": repo.URL, "git_tag": ref}
	m.rapids[key] = entry
	m.want[key] = want
	return entry
}

func (m *matrix) addGitSources() {
	repo := m.host.Repo(m.t, "plain.git")
	// An archive would leave keep.txt out.
	first := original.With(tree{"run*": "true\n", "link@": "a.txt", ".gitattributes": "keep.txt export-ignore\n"})
	commit := repo.Commit(first)
	repo.Git("tag", "light")
	repo.Git("tag", "--annotate", "--message=Release", "annotated")
	repo.Git("tag", `odd;$x"]`)
	second := first.With(tree{"a.txt": numberedLines(20, "line 7\n", "seven\n")})
	tip := repo.Commit(second)

	m.addGit("git-tag", repo, "light", first)
	m.addGit("git-annotated", repo, "annotated", first)
	m.addGit("git-tag-id", repo, strings.TrimSpace(repo.Git("rev-parse", "annotated")), first)
	m.addGit("git-odd-tag", repo, `odd;$x"]`, first)
	m.addGit("git-commit", repo, commit, first)
	m.addGit("git-short", repo, commit[:10], first)
	m.addGit("git-remote-branch", repo, "origin/main", second)

	m.branch = m.host.Repo(m.t, "branch.git")
	m.branch.Commit(original)
	m.addGit("git-branch", m.branch, "main", original)

	patched := first.With(edited)
	m.files["patches/edit.diff"] = m.diff(original, edited)
	m.files["patches/edit.patch"] = m.mail(original, edited)
	m.files["patches/space.diff"] = m.diff(tree{}, tree{"new.txt": "trailing \n"})
	patches := func(files ...string) (list []object) {
		for _, file := range files {
			list = append(list, object{"file": file, "issue": "a test", "required": true})
		}
		return list
	}
	// A .diff goes to "git apply", which strips the trailing space. A .patch goes to "git am", which keeps it.
	spaceStripped := patched.With(tree{"new.txt": "trailing\n"})
	spaceKept := first.With(tree{"new.txt": "trailing \n"})
	m.addGit("git-apply", repo, commit, spaceStripped)["patches"] = patches("edit.diff", "space.diff")
	m.files["patches/crlf.diff"] = strings.ReplaceAll(m.files["patches/edit.diff"], "\n", "\r\n")
	m.addGit("git-crlf-patch", repo, commit, patched)["patches"] = patches("crlf.diff")
	m.addGit("git-am", repo, commit, patched)["patches"] = patches("edit.patch")
	m.files["patches/space.patch"] = m.mail(tree{}, tree{"new.txt": "trailing \n"})
	m.addGit("git-am-space", repo, commit, spaceKept)["patches"] = patches("space.patch")
	m.addGit("git-mixed", repo, "light", spaceStripped)["patches"] = patches("edit.patch", "space.diff")
	merged := second.With(tree{"a.txt": numberedLines(20, "line 7\n", "seven\n", "line 10\n", "ten\n")})
	threeWay := m.addGit("git-three-way", repo, tip, merged)
	threeWay["patches"] = patches("edit.patch")
	threeWay["git_shallow"] = false
	m.addGit("git-fuzz", repo, tip, merged)["patches"] = patches("edit.diff")
	m.needLock["git-fuzz"] = true

	m.addSubmodules()

	m.addGit("git-mirrors", &testhost.Repo{URL: "https://git.example.com/plain.git"}, commit, first)
	m.directives = append(m.directives,
		"# gazelle:lockstep_mirror https://git.example.com="+m.host.Git+"/missing",
		"# gazelle:lockstep_mirror https://git.example.com="+m.host.Git)
}

func (m *matrix) addSubmodules() {
	modules := func(repo *testhost.Repo) tree {
		return tree{".gitmodules": readFile(m.t, filepath.Join(repo.Dir, ".gitmodules"))}
	}
	inner := m.host.Repo(m.t, "inner.git")
	middle := m.host.Repo(m.t, "middle.git")
	outer := m.host.Repo(m.t, "outer.git")
	inner.Commit(tree{"inner.txt": "pinned\n"})
	middle.Commit(tree{"middle.txt": "m\n"})
	middle.AddSubmodule("deep/inner", inner.URL, inner)
	outer.Commit(tree{"outer.txt": "o\n"})
	commit := outer.AddSubmodule("middle", "../middle.git", middle)
	want := tree{"outer.txt": "o\n", "middle/middle.txt": "m\n", "middle/deep/inner/inner.txt": "pinned\n"}.
		With(modules(outer)).With(modules(middle).Under("middle/"))
	m.addGit("git-submodules", outer, commit, want)
	m.addGit("git-submodules-branch", outer, "main", want)

	mirrored := m.host.Repo(m.t, "mirrored.git")
	mirrored.AddSubmodule("inner", "https://sub.example.com/inner.git", inner)
	m.addGit("git-mirrored-submodule", mirrored, "main", modules(mirrored).With(tree{"inner/inner.txt": "pinned\n"}))
	m.directives = append(m.directives, "# gazelle:lockstep_mirror https://sub.example.com="+m.host.Git)

	// Each build must take a submodule's pinned commit, and not its newest.
	inner.Commit(tree{"inner.txt": "moved on\n"})
}
