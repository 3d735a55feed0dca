package project

import (
	"encoding/binary"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/text/input"
)

// outcome generates in a folder with an awkward name, and returns the changed files as plain text, and the messages.
func outcome(t *testing.T, files testhost.Tree) (map[string]string, string) {
	root := filepath.Join(t.TempDir(), "mon projet été")
	files.Write(t, root)
	p, changes := generate(root)
	requireSameAfterOpenToLoad(t, root, p, changes)
	changed := map[string]string{}
	for _, change := range changes {
		text, _ := input.Decode(change.New.Content)
		if _, isUsers := files[change.New.Path]; isUsers {
			text = input.NormalizeLineEnds(text)
		}
		changed[change.New.Path] = string(text)
	}
	return changed, strings.Join(p.Report(), "\n")
}

func inUTF16(order binary.AppendByteOrder) func(string) string {
	return func(text string) string {
		var data []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
			data = order.AppendUint16(data, unit)
		}
		return string(data)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	isJSON := func(name string) bool { return path.Ext(name) == ".json" }
	isText := func(name string) bool { return path.Ext(name) != ".patch" && path.Ext(name) != ".diff" }
	digest := regexp.MustCompile(`[0-9a-f]{40,}"`)
	lastMember := regexp.MustCompile(`(["\]}])(\s*[\]}]\s*[,\]}\n])`)
	forms := []struct {
		name    string
		applies func(name string) bool
		save    func(text string) string
		warning string
	}{
		{
			name:    "BOM",
			applies: isText,
			save:    func(text string) string { return "\ufeff" + text },
		},
		{
			name:    "CRLF",
			applies: func(string) bool { return true },
			save:    strings.NewReplacer("\n", "\r\n").Replace,
		},
		{
			name:    "UTF-16LE",
			applies: isText,
			save:    inUTF16(binary.LittleEndian),
			warning: "UTF-16, which CMake cannot read",
		},
		{
			name:    "UTF-16BE",
			applies: isText,
			save:    inUTF16(binary.BigEndian),
			warning: "UTF-16, which CMake cannot read",
		},
		{
			name:    "comments",
			applies: isJSON,
			save: func(text string) string {
				return "// Why.\n" + strings.ReplaceAll(text, ",\n", ", /* } */ // \"\n")
			},
		},
		{
			name:    "commas",
			applies: isJSON,
			save:    func(text string) string { return lastMember.ReplaceAllString(text, "$1,$2") },
		},
		{
			name:    "HEX",
			applies: isJSON,
			save:    func(text string) string { return digest.ReplaceAllStringFunc(text, strings.ToUpper) },
		},
	}
	for _, workspace := range []string{"cpmfile", "locked", "rapids"} {
		clean := testhost.ReadGolden(t, goldenDir+workspace)
		want, _ := outcome(t, clean)
		require.NotEmpty(t, want)
		for _, form := range forms {
			t.Run(workspace+" "+form.name, func(t *testing.T) {
				saved := testhost.Tree{}
				for file, text := range clean {
					saved[file] = text
					if form.applies(file) {
						saved[file] = form.save(text)
					}
				}
				require.NotEqual(t, clean, saved)
				got, messages := outcome(t, saved)
				assert.Equal(t, want, got, messages)
				assert.Contains(t, messages, form.warning)
			})
		}
	}
}

// anyHash is a well-formed SHA-512 digest.
var anyHash = strings.Repeat("a", 128)

const conflict = "<<<<<<< HEAD\n=======\n>>>>>>> other\n"

func TestFaultyFiles(t *testing.T) {
	clean := testhost.ReadGolden(t, goldenDir+"locked")
	const lock = "lockstep.lock.json"
	const patch = ".patch/alder/fix.patch"
	// edited spoils the first match in the lock, and returns the text and the line of that.
	edited := func(old, replacement string) (string, int) {
		before, _, found := strings.Cut(clean[lock], old)
		require.True(t, found, old)
		return strings.Replace(clean[lock], old, replacement, 1), 1 + strings.Count(before, "\n")
	}
	type fault struct{ name, file, text, want string }
	faults := []fault{
		{
			name: "empty manifest",
			file: "cpmfile.json",
			text: "",
			want: "1: error: the file is empty",
		},
		{
			name: "conflict in MODULE.bazel",
			file: "MODULE.bazel",
			text: "module()\n" + conflict,
			want: "2: error: the file has merge-conflict markers",
		},
		{
			name: "conflict in WORKSPACE",
			file: "WORKSPACE",
			text: conflict,
			want: "1: error: the file has merge-conflict markers",
		},
		{
			name: "conflict in BUILD.bazel",
			file: "BUILD.bazel",
			text: "\n\n" + conflict,
			want: "3: error: the file has merge-conflict markers",
		},
		{
			name: "missing directive file",
			file: "BUILD.bazel",
			text: "# gazelle:directive_file gone.cfg",
			want: "1: error: cannot read the directive_file gone.cfg",
		},
		{
			name: "conflict in CPMUtil.cmake",
			file: "CPMUtil.cmake",
			text: conflict,
			want: "1: error: the file has merge-conflict markers",
		},
		{
			name: "conflict in a patch",
			file: patch,
			text: "--- a\n" + conflict,
			want: "2: error: alder: the file has merge-conflict markers",
		},
		{
			name: "empty lock",
			file: lock,
			text: " \n",
			want: "1: error: the file is empty",
		},
		{
			name: "lock that is an array",
			file: lock,
			text: "[]",
			want: "1: error: the file cannot be a JSON array",
		},
		{
			name: "conflict in the lock",
			file: lock,
			text: "{\n" + conflict + "}",
			want: "2: error: the file has merge-conflict markers; finish the merge with either side",
		},
		{
			name: "conflict in a record",
			file: out + "targets/alder/linux-x86_64.json",
			text: "{\n" + conflict + "}",
			want: "2: error: the file has merge-conflict markers",
		},
		{
			name: "wrong type in a record",
			file: out + "targets/alder/linux-x86_64.json",
			text: "{\n\"rules\": 1}",
			want: `2: error: "rules" cannot be a JSON number`,
		},
	}
	for _, edit := range []struct{ name, old, replacement, want string }{
		{
			name:        "malformed tree",
			old:         `"tree": "`,
			replacement: `"tree": "0`,
			want:        `alder: the entry's "tree" is missing or malformed`,
		},
		{
			name:        "malformed hash",
			old:         `"hash": "SHA512=`,
			replacement: `"hash": "SHA512=0`,
			want:        `alder: the entry's "hash" is missing or malformed`,
		},
		{
			name:        "wrong type in the lock",
			old:         `"type": "`,
			replacement: `"type": ["x"], "other": "`,
			want:        `"type" cannot be a JSON array`,
		},
		{
			name:        "top folder outside the archive",
			old:         `"top_folder": "`,
			replacement: `"top_folder": "../`,
			want:        `alder: the entry's "top_folder" is missing or malformed`,
		},
	} {
		text, line := edited(edit.old, edit.replacement)
		want := fmt.Sprintf("%d: error: %s", line, edit.want)
		faults = append(faults, fault{name: edit.name, file: lock, text: text, want: want})
	}
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			changed, messages := outcome(t, clean.With(testhost.Tree{f.file: f.text}))
			assert.Contains(t, messages, f.file+":"+f.want)
			assert.Empty(t, changed)
		})
	}

	_, messages := outcome(t, clean.With(testhost.Tree{
		out + "targets/alder/linux-x86_64.json": `{"format": 1, "platform": "linux-x86_64"}`,
		out + "targets/alder/alder.BUILD":       conflict,
	}))
	assert.Contains(t, messages, "alder.BUILD:1: error: alder: the file has merge-conflict markers")

	_, messages = outcome(t, clean.With(testhost.Tree{patch: inUTF16(binary.LittleEndian)(clean[patch])}))
	assert.Contains(t, messages, patch+":1: warning: alder: the file is in UTF-16")
}

func TestLikelyMistakesGetAWarning(t *testing.T) {
	clean := testhost.ReadGolden(t, goldenDir+"locked")
	const patch = ".patch/alder/fix.patch"
	for _, test := range []struct {
		name  string
		files testhost.Tree
		want  string
	}{
		{
			name:  "empty patch",
			files: testhost.Tree{patch: ""},
			want:  "warning: alder: the patch " + patch + " is empty",
		},
		{
			name:  "byte-order mark in a patch",
			files: testhost.Tree{patch: "\ufeff" + clean[patch]},
			want:  patch + ":1: warning: alder: the byte-order mark hides the first line",
		},
		{
			name:  "byte-order mark in BUILD.bazel",
			files: testhost.Tree{"BUILD.bazel": "\ufeff"},
			want:  "BUILD.bazel:1: warning: Bazel cannot read a byte-order mark",
		},
		{
			name:  "array of packages",
			files: testhost.Tree{"versions.json": "{\n\"packages\": []}"},
			want:  `versions.json:2: warning: "packages" is an array, so the file is not`,
		},
		{
			name:  "invalid JSON",
			files: testhost.Tree{"versions.json": `{"pack`},
			want:  "versions.json:1: warning: invalid JSON",
		},
		{
			name:  "text after the last bracket",
			files: testhost.Tree{"cpmfile.json": "{}\n, \"b\": {}}"},
			want:  "cpmfile.json:2: warning: this is after the bracket that closes the file",
		},
		{
			name: "URL as the repo",
			files: testhost.Tree{
				"cpmfile.json": `{"a": {"repo": "https://example.com/a", "tag": "v1", "git_version": "1"}}`,
			},
			want: `warning: a: "repo" is put after the host's own URL`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			changed, messages := outcome(t, clean.With(test.files))
			assert.Contains(t, messages, test.want)
			assert.NotEmpty(t, changed, test.want)
		})
	}
}

func TestACommitInUpperCase(t *testing.T) {
	const format = `{"a": {"repo": "acme/a", "min_version": "1", %q: %q, "hash": %q}}`
	for _, field := range []string{"version", "sha"} {
		t.Run(field, func(t *testing.T) {
			manifest := func(commit string) testhost.Tree {
				text := fmt.Sprintf(format, field, strings.Repeat(commit, 20), anyHash)
				return testhost.Tree{"cpmfile.json": text}
			}
			want, messages := outcome(t, manifest("1a"))
			require.NotEmpty(t, want, messages)
			got, _ := outcome(t, manifest("1A"))
			assert.Equal(t, want, got)
		})
	}
}

func TestLimits(t *testing.T) {
	list := func(item string, count int) string { return "[" + strings.Repeat(item+",", count-1) + item + "]" }
	rapids := func(version, tag string, count int) string {
		const format = `"p%d": {"version": %q, "git_url": "https://example.com/p", "git_tag": %q}`
		var entries []string
		for i := range count {
			entries = append(entries, fmt.Sprintf(format, i, version, tag))
		}
		return `{"packages": {` + strings.Join(entries, ",") + "}}"
	}
	cpmfile := func(length, uses, count int) testhost.Tree {
		var entries []string
		for i := range count {
			entries = append(entries, fmt.Sprintf(`"c%d": {"repo": "a/b", "version": %q, "artifact": %q, "hash": %q}`,
				i, strings.Repeat("1", length), strings.Repeat("%VERSION%", uses), anyHash))
		}
		return testhost.Tree{"cpmfile.json": "{" + strings.Join(entries, ",") + "}"}
	}
	mirrors := func(format string, count int) testhost.Tree {
		var text strings.Builder
		for i := range count {
			fmt.Fprintf(&text, "# gazelle:lockstep_mirror "+format+"\n", i)
		}
		return testhost.Tree{"BUILD": text.String()}
	}
	patched := `{"a": {"url": "https://example.com/a.zip", "hash": "` + anyHash + `", "patches": ["1", "2", "1"]}}`
	for _, test := range []struct {
		name  string
		files testhost.Tree
		// sizes gives files of zeros, which take no room on disk.
		sizes map[string]int64
		want  string
	}{
		{
			name:  "manifest size",
			sizes: map[string]int64{"cpmfile.json": 1 << 30},
			want: "cpmfile.json: error: cannot read the manifest: it is larger than the limit of 16 MiB; " +
				"correct that or, if this file is not meant to be a manifest, name the real ones with --manifest",
		},
		{
			name:  "lock size",
			sizes: map[string]int64{"lockstep.lock.json": 1 << 30},
			want:  "lockstep.lock.json: error: cannot read the lock: it is larger than the limit of 64 MiB",
		},
		{
			name:  "MODULE.bazel size",
			sizes: map[string]int64{"MODULE.bazel": 1 << 30},
			want:  "MODULE.bazel: error: cannot read the file: it is larger than the limit of 16 MiB",
		},
		{
			name:  "size of one patch",
			files: testhost.Tree{"cpmfile.json": patched},
			sizes: map[string]int64{".patch/a/1": 1 << 30},
			want:  "cannot read the patch .patch/a/1: it is larger than the limit of 64 MiB",
		},
		{
			name:  "size of all patches",
			files: testhost.Tree{"cpmfile.json": patched},
			sizes: map[string]int64{".patch/a/1": 40 << 20, ".patch/a/2": 60 << 20},
			want:  "the patches come to more than the limit of 128 MiB",
		},
		{
			name:  "manifest that is a device",
			files: testhost.Tree{"cpmfile.json@": os.DevNull},
			want:  "cpmfile.json: error: cannot read the manifest: it is not a regular file",
		},
		{
			name:  "JSON depth",
			files: testhost.Tree{"cpmfile.json": strings.Repeat("[", 101)},
			want:  "cpmfile.json:1: error: values are nested more than 100 deep",
		},
		{
			name:  "array length",
			files: testhost.Tree{"cpmfile.json": list("0", 50_001)},
			want:  "cpmfile.json:1: error: an array or object has more than the limit of 50000 entries",
		},
		{
			name:  "number of values",
			files: testhost.Tree{"lockstep.lock.json": list(list("0", 1000), 2000)},
			want:  "lockstep.lock.json:1: error: the file has more than the limit of 2000000 values",
		},
		{
			name:  "depth of calls",
			files: testhost.Tree{"BUILD": "\n" + strings.Repeat("f(", 1001)},
			want:  "BUILD:2: error: the expression is nested more than 1000 deep",
		},
		{
			name:  "depth of operators",
			files: testhost.Tree{"MODULE.bazel": "a" + strings.Repeat(" or a", 1001)},
			want:  "MODULE.bazel:1: error: the expression is nested more than 1000 deep",
		},
		{
			name:  "key length",
			files: testhost.Tree{"cpmfile.json": `{"` + strings.Repeat("k", 256) + `": {}}`},
			want:  `... has more than the limit of 255 bytes`,
		},
		{
			name: "ci expansion",
			files: testhost.Tree{
				"cpmfile.json": `{"a": {"ci": true, "repo": "a/b", "version": "` + strings.Repeat("1", 32<<10) + `"}}`,
			},
			want: `"ci" expands to more than 64 KiB`,
		},
		{
			name:  "variable length",
			files: testhost.Tree{"BUILD": "# gazelle:lockstep_var a=" + strings.Repeat("b", 8<<10)},
			want:  "BUILD:1: error: lockstep_var: the value has more than the limit of 8 KiB",
		},
		{
			name:  "mirrors of one prefix",
			files: mirrors("a=b%d", 21),
			want:  "BUILD:21: error: lockstep_mirror: this is past the limit",
		},
		{
			name:  "objects in the lock",
			files: testhost.Tree{"lockstep.lock.json": list(list("{}", 40_000), 11)},
			want:  "lockstep.lock.json:1: error: the file has more than the limit of 400000 objects",
		},
		{
			name:  "directives",
			files: testhost.Tree{"BUILD": "# gazelle:directive_file d", "d": strings.Repeat("x\n", 100_000)},
			want:  "d:100000: error: this is past the limit of 100000 directives",
		},
		{
			name:  "size of all directive files",
			files: testhost.Tree{"BUILD": strings.Repeat("# gazelle:directive_file d\n", 17), "d": strings.Repeat("#", 1<<20)},
			want:  "BUILD:17: error: with this one, the directive files come to more than the limit of 16 MiB",
		},
		{
			name: "many small patches",
			files: testhost.Tree{
				"cpmfile.json": "{" + numbered(`"a%d": {"url": "https://example.com/a.zip", "hash": "`+anyHash+
					`", "patches": `+list(`"../p"`, 33_000)+"},", 2) + "}",
				".patch/p": "x",
			},
			want: "the patches come to more than the limit of 128 MiB",
		},
		{
			name:  "all mirrors",
			files: mirrors("a%d=b", 5001),
			want:  "BUILD:5001: error: lockstep_mirror: this is past the limit",
		},
		{
			name:  "placeholder depth",
			files: testhost.Tree{"versions.json": rapids("1", strings.Repeat("${", 17), 1)},
			want:  `"git_tag" nests placeholders more than 16 deep`,
		},
		{
			name:  "one rapids expansion",
			files: testhost.Tree{"versions.json": rapids(strings.Repeat("1", 1000), strings.Repeat("${version}", 70), 1)},
			want:  `"git_tag" expands to more than 64 KiB`,
		},
		{
			name:  "all rapids expansions",
			files: testhost.Tree{"versions.json": rapids(strings.Repeat("1", 1000), strings.Repeat("${version}", 60), 600)},
			want:  `"git_tag" takes the placeholders past the limit of 16 MiB in all`,
		},
		{
			name:  "one cpmfile expansion",
			files: cpmfile(1000, 70, 1),
			want:  `cpmfile.json:1: error: c0: "artifact" expands to more than 64 KiB`,
		},
		{
			name:  "all cpmfile expansions",
			files: cpmfile(1000, 60, 600),
			want:  `"artifact" takes the placeholders past the limit of 16 MiB in all`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			root := t.TempDir()
			testhost.Tree{"versions.json": rapids("1", "v1", 1)}.Write(t, root)
			test.files.Write(t, root)
			for name, size := range test.sizes {
				testhost.Tree{name: ""}.Write(t, root)
				require.NoError(t, os.Truncate(filepath.Join(root, name), size))
			}
			p, changes := generate(root)
			isWanted := func(line string) bool { return strings.Contains(line, test.want) }
			assert.True(t, slices.ContainsFunc(p.Report(), isWanted), test.want)
			assert.Empty(t, changes, test.want)
		})
	}
}

func TestNoNameLeavesItsFolder(t *testing.T) {
	cpmfile := func(key, fields string) testhost.Tree {
		const format = `{%q: {"url": "https://example.com/a.zip", "hash": %q, %s}}`
		return testhost.Tree{"cpmfile.json": fmt.Sprintf(format, key, anyHash, fields)}
	}
	rapids := func(fields string) testhost.Tree {
		const format = `{"packages": {"a": {"version": "1", "git_url": "https://example.com/a", "git_tag": "v1", %s}}}`
		return testhost.Tree{"versions.json": fmt.Sprintf(format, fields)}
	}
	for _, test := range []struct {
		name  string
		files testhost.Tree
		want  string
	}{
		{
			name:  "key with a slash",
			files: cpmfile("../a", `"package": "a"`),
			want:  "cannot name a Bazel repository",
		},
		{
			name:  "key that is the parent folder",
			files: cpmfile("..", `"patches": ["x.patch"]`),
			want:  "is outside the .patch folder",
		},
		{
			name:  "package with a slash",
			files: cpmfile("a", `"package": "../a"`),
			want:  "has a slash",
		},
		{
			name:  "patch with backslashes",
			files: cpmfile("a", `"patches": ["..\\..\\x.patch"]`),
			want:  "is outside the .patch folder",
		},
		{
			name:  "absolute patch",
			files: cpmfile("a", `"patches": ["/x.patch"]`),
			want:  "is outside the .patch folder",
		},
		{
			name:  "subdir above the package",
			files: cpmfile("a", `"source_subdir": "b/../.."`),
			want:  "is outside the package",
		},
		{
			name:  "subdir with a drive",
			files: cpmfile("a", `"source_subdir": "C:\\b"`),
			want:  "is outside the package",
		},
		{
			name:  "URL that is an option",
			files: cpmfile("a", `"url": "-o/x"`),
			want:  "does not start with https://",
		},
		{
			name:  "absolute rapids subdir",
			files: rapids(`"source_subdir": "/b"`),
			want:  "is outside the package",
		},
		{
			name:  "rapids patch above the project",
			files: rapids(`"patches": [{"issue": "x", "file": "../../x.diff"}]`),
			want:  "is outside both patches and the project",
		},
		{
			name:  "rapids patch above its manifest",
			files: rapids(`"patches": [{"issue": "x", "file": "${current_json_dir}/../x.diff"}]`),
			want:  "is outside both . and the project",
		},
		{
			name:  "tag that is an option",
			files: rapids(`"git_tag": "--upload-pack=x"`),
			want:  "cannot name a git tag",
		},
		{
			name:  "git URL that is an option",
			files: rapids(`"git_url": "-oProxyCommand=x:y"`),
			want:  "is not a git URL",
		},
		{
			name:  "host that is an option",
			files: rapids(`"git_url": "ssh://-oProxyCommand=x/y"`),
			want:  "is not a git URL",
		},
		{
			name:  "host that is an option after a user",
			files: rapids(`"git_url": "ssh://git@-oProxyCommand=x/y"`),
			want:  "is not a git URL",
		},
		{
			name:  "git remote helper",
			files: rapids(`"git_url": "ext::sh"`),
			want:  "is not a git URL",
		},
		{
			name:  "control character in a patch name",
			files: cpmfile("a", `"patches": ["\u001b[2J"]`),
			want:  `cannot read the patch .patch/a/\x1b[2J`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			changed, messages := outcome(t, test.files)
			assert.Contains(t, messages, test.want)
			assert.Empty(t, changed, test.want)
		})
	}
}

func TestACheckoutWithASpace(t *testing.T) {
	files := testhost.ReadGolden(t, goldenDir+"cpmfile")
	changed, messages := outcome(t, files)
	assert.Contains(t, messages, `alder: Bazel's stock rule cannot run a patch program in this checkout`)
	assert.Contains(t, changed[out+"deps.bzl"], "    http_archive(\n        name = \"alder\"")

	files["BUILD.bazel"] += "# gazelle:lockstep_portable true\n"
	changed, messages = outcome(t, files)
	assert.NotContains(t, messages, "this checkout")
	assert.Contains(t, changed[out+"deps.bzl"], "    lockstep_http_archive(\n        name = \"alder\"")
}
