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
	digest, lastMember := regexp.MustCompile(`[0-9a-f]{40,}"`), regexp.MustCompile(`(["\]}])(\s*[\]}]\s*[,\]}\n])`)
	forms := map[string]struct {
		applies func(name string) bool
		save    func(text string) string
		warning string
	}{
		"BOM":      {isText, func(text string) string { return "\ufeff" + text }, ""},
		"CRLF":     {func(string) bool { return true }, strings.NewReplacer("\n", "\r\n").Replace, ""},
		"UTF-16LE": {isText, inUTF16(binary.LittleEndian), "UTF-16, which CMake cannot read"},
		"UTF-16BE": {isText, inUTF16(binary.BigEndian), "UTF-16, which CMake cannot read"},
		"comments": {isJSON, func(text string) string { return "// Why.\n" + strings.ReplaceAll(text, ",\n", ", /* } */ // \"\n") }, ""},
		"commas":   {isJSON, func(text string) string { return lastMember.ReplaceAllString(text, "$1,$2") }, ""},
		"HEX":      {isJSON, func(text string) string { return digest.ReplaceAllStringFunc(text, strings.ToUpper) }, ""},
	}
	for _, workspace := range []string{"cpmfile", "locked", "rapids"} {
		clean := testhost.ReadGolden(t, goldenDir+workspace)
		want, _ := outcome(t, clean)
		require.NotEmpty(t, want)
		for name, form := range forms {
			t.Run(workspace+" "+name, func(t *testing.T) {
				saved := testhost.Tree{}
				for file, text := range clean {
					if saved[file] = text; form.applies(file) {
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

const conflict = "<<<<<<< HEAD\n=======\n>>>>>>> other\n"

func TestFaultyFiles(t *testing.T) {
	clean := testhost.ReadGolden(t, goldenDir+"locked")
	const lock, patch = "lockstep.lock.json", ".patch/alder/fix.patch"
	// edited spoils the first match in the lock, and returns the text and the line of that.
	edited := func(old, replacement string) (string, int) {
		before, _, found := strings.Cut(clean[lock], old)
		require.True(t, found, old)
		return strings.Replace(clean[lock], old, replacement, 1), 1 + strings.Count(before, "\n")
	}
	type fault struct{ file, text, want string }
	faults := []fault{
		{"cpmfile.json", "", "1: error: the file is empty"},
		{"MODULE.bazel", "module()\n" + conflict, "2: error: the file has merge-conflict markers"},
		{"WORKSPACE", conflict, "1: error: the file has merge-conflict markers"},
		{"BUILD.bazel", "\n\n" + conflict, "3: error: the file has merge-conflict markers"},
		{"BUILD.bazel", "# gazelle:directive_file gone.cfg", "1: error: cannot read the directive_file gone.cfg"},
		{"CPMUtil.cmake", conflict, "1: error: the file has merge-conflict markers"},
		{patch, "--- a\n" + conflict, "2: error: alder: the file has merge-conflict markers"},
		{lock, " \n", "1: error: the file is empty"},
		{lock, "[]", "1: error: the file cannot be a JSON array"},
		{lock, "{\n" + conflict + "}", "2: error: the file has merge-conflict markers; finish the merge with either side"},
		{out + "targets/alder/linux-x86_64.json", "{\n" + conflict + "}", "2: error: the file has merge-conflict markers"},
		{out + "targets/alder/linux-x86_64.json", "{\n\"rules\": 1}", `2: error: "rules" cannot be a JSON number`},
	}
	for _, edit := range [][3]string{
		{`"tree": "`, `"tree": "0`, `alder: the entry's "tree" is missing or malformed`},
		{`"hash": "SHA512=`, `"hash": "SHA512=0`, `alder: the entry's "hash" is missing or malformed`},
		{`"type": "`, `"type": ["x"], "other": "`, `"type" cannot be a JSON array`},
		{`"top_folder": "`, `"top_folder": "../`, `alder: the entry's "top_folder" is missing or malformed`},
	} {
		text, line := edited(edit[0], edit[1])
		faults = append(faults, fault{lock, text, fmt.Sprintf("%d: error: %s", line, edit[2])})
	}
	for _, f := range faults {
		changed, messages := outcome(t, clean.With(testhost.Tree{f.file: f.text}))
		assert.Contains(t, messages, f.file+":"+f.want)
		assert.Empty(t, changed)
	}

	_, messages := outcome(t, clean.With(testhost.Tree{
		out + "targets/alder/linux-x86_64.json": `{"format": 1, "platform": "linux-x86_64"}`, out + "targets/alder/alder.BUILD": conflict,
	}))
	assert.Contains(t, messages, "alder.BUILD:1: error: alder: the file has merge-conflict markers")

	_, messages = outcome(t, clean.With(testhost.Tree{patch: inUTF16(binary.LittleEndian)(clean[patch])}))
	assert.Contains(t, messages, patch+":1: warning: alder: the file is in UTF-16")
}

func TestLikelyMistakesGetAWarning(t *testing.T) {
	clean := testhost.ReadGolden(t, goldenDir+"locked")
	const patch = ".patch/alder/fix.patch"
	for want, files := range map[string]testhost.Tree{
		"warning: alder: the patch " + patch + " is empty":                        {patch: ""},
		patch + ":1: warning: alder: the byte-order mark hides the first line":    {patch: "\ufeff" + clean[patch]},
		"BUILD.bazel:1: warning: Bazel cannot read a byte-order mark":             {"BUILD.bazel": "\ufeff"},
		`versions.json:2: warning: "packages" is an array, so the file is not`:    {"versions.json": "{\n\"packages\": []}"},
		"versions.json:1: warning: invalid JSON":                                  {"versions.json": `{"pack`},
		"cpmfile.json:2: warning: this is after the bracket that closes the file": {"cpmfile.json": "{}\n, \"b\": {}}"},
		`warning: a: "repo" is put after the host's own URL`:                      {"cpmfile.json": `{"a": {"repo": "https://example.com/a", "tag": "v1", "git_version": "1"}}`},
	} {
		changed, messages := outcome(t, clean.With(files))
		assert.Contains(t, messages, want)
		assert.NotEmpty(t, changed, want)
	}
}

func TestACommitInUpperCase(t *testing.T) {
	for _, field := range []string{"version", "sha"} {
		manifest := func(commit string) testhost.Tree {
			return testhost.Tree{"cpmfile.json": fmt.Sprintf(`{"a": {"repo": "acme/a", "min_version": "1", %q: %q, "hash": %q}}`, field, strings.Repeat(commit, 20), strings.Repeat("a", 128))}
		}
		want, messages := outcome(t, manifest("1a"))
		require.NotEmpty(t, want, messages)
		got, _ := outcome(t, manifest("1A"))
		assert.Equal(t, want, got)
	}
}

func TestLimits(t *testing.T) {
	list := func(item string, count int) string { return "[" + strings.Repeat(item+",", count-1) + item + "]" }
	rapids := func(version, tag string, count int) string {
		var entries []string
		for i := range count {
			entries = append(entries, fmt.Sprintf(`"p%d": {"version": %q, "git_url": "https://example.com/p", "git_tag": %q}`, i, version, tag))
		}
		return `{"packages": {` + strings.Join(entries, ",") + "}}"
	}
	cpmfile := func(length, uses, count int) testhost.Tree {
		var entries []string
		for i := range count {
			entries = append(entries, fmt.Sprintf(`"c%d": {"repo": "a/b", "version": %q, "artifact": %q, "hash": %q}`,
				i, strings.Repeat("1", length), strings.Repeat("%VERSION%", uses), strings.Repeat("a", 128)))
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
	patched := `{"a": {"url": "https://example.com/a.zip", "hash": "` + strings.Repeat("a", 128) + `", "patches": ["1", "2", "1"]}}`
	for want, test := range map[string]struct {
		files testhost.Tree
		// sizes gives files of zeros, which take no room on disk.
		sizes map[string]int64
	}{
		"cpmfile.json: error: cannot read the manifest: it is larger than the limit of 16 MiB":   {sizes: map[string]int64{"cpmfile.json": 1 << 30}},
		"lockstep.lock.json: error: cannot read the lock: it is larger than the limit of 64 MiB": {sizes: map[string]int64{"lockstep.lock.json": 1 << 30}},
		"MODULE.bazel: error: cannot read the file: it is larger than the limit of 16 MiB":       {sizes: map[string]int64{"MODULE.bazel": 1 << 30}},
		"cannot read the patch .patch/a/1: it is larger than the limit of 64 MiB":                {testhost.Tree{"cpmfile.json": patched}, map[string]int64{".patch/a/1": 1 << 30}},
		"the patches come to more than the limit of 128 MiB":                                     {testhost.Tree{"cpmfile.json": patched}, map[string]int64{".patch/a/1": 40 << 20, ".patch/a/2": 60 << 20}},
		"cpmfile.json: error: cannot read the manifest: it is not a regular file":                {files: testhost.Tree{"cpmfile.json@": os.DevNull}},
		"cpmfile.json:1: error: values are nested more than 100 deep":                            {files: testhost.Tree{"cpmfile.json": strings.Repeat("[", 101)}},
		"cpmfile.json:1: error: an array or object has more than the limit of 50000 entries":     {files: testhost.Tree{"cpmfile.json": list("0", 50_001)}},
		"lockstep.lock.json:1: error: the file has more than the limit of 2000000 values":        {files: testhost.Tree{"lockstep.lock.json": list(list("0", 1000), 2000)}},
		"BUILD:2: error: the expression is nested more than 1000 deep":                           {files: testhost.Tree{"BUILD": "\n" + strings.Repeat("f(", 1001)}},
		"MODULE.bazel:1: error: the expression is nested more than 1000 deep":                    {files: testhost.Tree{"MODULE.bazel": "a" + strings.Repeat(" or a", 1001)}},
		`... has more than the limit of 255 bytes`:                                               {files: testhost.Tree{"cpmfile.json": `{"` + strings.Repeat("k", 256) + `": {}}`}},
		`"ci" expands to more than 64 KiB`:                                                       {files: testhost.Tree{"cpmfile.json": `{"a": {"ci": true, "repo": "a/b", "version": "` + strings.Repeat("1", 32<<10) + `"}}`}},
		"BUILD:1: error: lockstep_var: the value has more than the limit of 8 KiB":               {files: testhost.Tree{"BUILD": "# gazelle:lockstep_var a=" + strings.Repeat("b", 8<<10)}},
		"BUILD:21: error: lockstep_mirror: this is past the limit":                               {files: mirrors("a=b%d", 21)},
		"BUILD:5001: error: lockstep_mirror: this is past the limit":                             {files: mirrors("a%d=b", 5001)},
		`"git_tag" nests placeholders more than 16 deep`:                                         {files: testhost.Tree{"versions.json": rapids("1", strings.Repeat("${", 17), 1)}},
		`"git_tag" expands to more than 64 KiB`:                                                  {files: testhost.Tree{"versions.json": rapids(strings.Repeat("1", 1000), strings.Repeat("${version}", 70), 1)}},
		`"git_tag" takes the placeholders past the limit of 16 MiB in all`:                       {files: testhost.Tree{"versions.json": rapids(strings.Repeat("1", 1000), strings.Repeat("${version}", 60), 600)}},
		`cpmfile.json:1: error: c0: "artifact" expands to more than 64 KiB`:                      {files: cpmfile(1000, 70, 1)},
		`"artifact" takes the placeholders past the limit of 16 MiB in all`:                      {files: cpmfile(1000, 60, 600)},
	} {
		root := t.TempDir()
		testhost.Tree{"versions.json": rapids("1", "v1", 1)}.Write(t, root)
		test.files.Write(t, root)
		for name, size := range test.sizes {
			testhost.Tree{name: ""}.Write(t, root)
			require.NoError(t, os.Truncate(filepath.Join(root, name), size))
		}
		p, changes := generate(root)
		assert.True(t, slices.ContainsFunc(p.Report(), func(line string) bool { return strings.Contains(line, want) }), want)
		assert.Empty(t, changes, want)
	}
}

func TestNoNameLeavesItsFolder(t *testing.T) {
	cpmfile := func(key, fields string) testhost.Tree {
		return testhost.Tree{"cpmfile.json": fmt.Sprintf(`{%q: {"url": "https://example.com/a.zip", "hash": %q, %s}}`, key, strings.Repeat("a", 128), fields)}
	}
	rapids := func(fields string) testhost.Tree {
		return testhost.Tree{"versions.json": `{"packages": {"a": {"version": "1", "git_url": "https://example.com/a", "git_tag": "v1", ` + fields + "}}}"}
	}
	for _, test := range []struct {
		files testhost.Tree
		want  string
	}{
		{cpmfile("../a", `"package": "a"`), "cannot name a Bazel repository"},
		{cpmfile("..", `"patches": ["x.patch"]`), "is outside the .patch folder"},
		{cpmfile("a", `"package": "../a"`), "has a slash"},
		{cpmfile("a", `"patches": ["..\\..\\x.patch"]`), "is outside the .patch folder"},
		{cpmfile("a", `"patches": ["/x.patch"]`), "is outside the .patch folder"},
		{cpmfile("a", `"source_subdir": "b/../.."`), "is outside the package"},
		{cpmfile("a", `"source_subdir": "C:\\b"`), "is outside the package"},
		{cpmfile("a", `"url": "-o/x"`), "does not start with https://"},
		{rapids(`"source_subdir": "/b"`), "is outside the package"},
		{rapids(`"patches": [{"issue": "x", "file": "../../x.diff"}]`), "is outside both patches and the project"},
		{rapids(`"patches": [{"issue": "x", "file": "${current_json_dir}/../x.diff"}]`), "is outside both . and the project"},
		{rapids(`"git_tag": "--upload-pack=x"`), "cannot name a git tag"},
		{rapids(`"git_url": "-oProxyCommand=x:y"`), "is not a git URL"},
		{rapids(`"git_url": "ssh://-oProxyCommand=x/y"`), "is not a git URL"},
		{rapids(`"git_url": "ssh://git@-oProxyCommand=x/y"`), "is not a git URL"},
		{rapids(`"git_url": "ext::sh"`), "is not a git URL"},
		{cpmfile("a", `"patches": ["\u001b[2J"]`), `cannot read the patch .patch/a/\x1b[2J`},
	} {
		changed, messages := outcome(t, test.files)
		assert.Contains(t, messages, test.want)
		assert.Empty(t, changed, test.want)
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
