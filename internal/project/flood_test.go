package project

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/resolver"
)

const leftOut = "warning: more messages were left out"

// numbered returns a format once for each number below count.
func numbered(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

// checkShown checks a project, and returns what is stale, the messages that a user sees, and the error.
func checkShown(t *testing.T, files testhost.Tree) (Drift, []string, error) {
	root := t.TempDir()
	files.Write(t, root)
	var diagnostics resolver.Diagnostics
	p, _ := Open(root, nil, &diagnostics)
	loaded, _ := p.Load(LoadOptions{}, &diagnostics)
	drift, _, err := loaded.Check(false, &diagnostics)
	var lines []string
	for _, d := range diagnostics.Shown() {
		lines = append(lines, d.String())
	}
	return drift, lines, err
}

func TestAFloodOfMessagesIsCutShortAndChangesNoVerdict(t *testing.T) {
	source := `"url": "https://example.com/a.zip", "hash": "` + anyHash + `"`
	// These give 30,000 warnings, and 60,000 errors.
	warnings := `"a": {` + source + strings.Repeat(",\n"+`"x": 0`, 30_000) + "}"
	arrays := "[" + strings.Repeat("[],\n", 30_000) + "]"
	errors := `"a": {` + source + `, "options": ` + arrays + `, "patches": ` + arrays + "}"
	const ignoreA = "# gazelle:lockstep_package a ignore=true\n"
	for name, test := range map[string]struct {
		files testhost.Tree
		// drift is NoDrift if the check ends in an error.
		drift Drift
		want  string
	}{
		"warnings alone": {
			files: testhost.Tree{"cpmfile.json": "{" + warnings + "}"},
			drift: StaleFiles,
			want:  `cpmfile.json:3: warning: a: the key "x" is repeated`,
		},
		"an error after warnings": {
			files: testhost.Tree{"cpmfile.json": "{" + warnings + `, "z": {}}`},
			want:  `error: z: "hash" is missing`,
		},
		"an error of a later step": {
			files: testhost.Tree{"cpmfile.json": "{" + warnings + "}", "WORKSPACE": "("},
			want:  "error: invalid Starlark",
		},
		"a stale lock after warnings": {
			files: testhost.Tree{
				"cpmfile.json":       "{" + warnings + "}",
				"lockstep.lock.json": `{"format": 1, "packages": {"a": {}}}`,
			},
			drift: StaleLock,
		},
		"an error after those of an ignored package": {
			files: testhost.Tree{"cpmfile.json": "{" + errors + `, "z": {}}`, "BUILD": ignoreA},
			want:  `error: z: "hash" is missing`,
		},
		"overrides": {
			files: testhost.Tree{
				"o.json": `{"packages": {` + numbered(`"p%d": {},`, 30_000) + "}}",
				"BUILD":  "# gazelle:lockstep_override o.json\n",
			},
			want: `o.json:1: error: p0: "version" is missing`,
		},
		"the lock": {
			files: testhost.Tree{
				"lockstep.lock.json": `{"format": 1, "packages": {` + numbered(`"p%d": {"tree": ""},`, 3000) + "}}",
			},
			want: `lockstep.lock.json:1: error: p0: the entry's "tree" is missing`,
		},
		"directives for no package": {
			files: testhost.Tree{
				"cpmfile.json": `{"lib": {` + source + "}}",
				"BUILD":        numbered("# gazelle:lockstep_package lib%d dev=true\n", 30_000),
			},
			drift: StaleFiles,
			want:  `BUILD:1: warning: lib0: no manifest has this key, so the directive does nothing; did you mean "lib"?`,
		},
		"MODULE.bazel": {
			files: testhost.Tree{
				"cpmfile.json": `{"a": {` + source + "}}",
				"MODULE.bazel": strings.Repeat(`bazel_dep(name = "a")`+"\n", 3000),
			},
			want: `MODULE.bazel:1: error: a: this declares the repository "a"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			drift, lines, err := checkShown(t, test.files)
			assert.Equal(t, test.drift, drift)
			assert.Equal(t, test.drift == NoDrift, err != nil)
			assert.LessOrEqual(t, len(lines), 5001)
			isLeftOut := func(line string) bool { return strings.HasPrefix(line, leftOut) }
			assert.Equal(t, len(lines)-1, slices.IndexFunc(lines, isLeftOut))
			assert.True(t, slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, test.want) }))

			_, again, _ := checkShown(t, test.files)
			assert.True(t, slices.Equal(lines, again), "a second run shows the same")
		})
	}
}

func TestALargeProjectSeesAllItsFaults(t *testing.T) {
	entry := `"p%d": {"url": "https://example.com/a.zip", "versionn": "1", "hash": "0"},` + "\n"
	_, lines, err := checkShown(t, testhost.Tree{"cpmfile.json": "{" + numbered(entry, 1000) + "}"})
	require.Error(t, err)
	text := strings.Join(lines, "\n")
	assert.Equal(t, 1000, strings.Count(text, "the hash has 1 digits"))
	assert.Equal(t, 1000, strings.Count(text, `did you mean "version"?`))
	assert.NotContains(t, text, leftOut)
}

func TestOptionsAndFindArgsShareALimit(t *testing.T) {
	entry := `"p%d": {"url": "https://example.com/a.zip", "hash": "` + anyHash + `", "find_args": "` +
		strings.Repeat("A ", maxWords/20) + `", "options": [` + strings.Repeat(`"B ON",`, maxWords/20) + "]},\n"
	files := testhost.Tree{"cpmfile.json": "{" + numbered(entry, 10) + "}"}
	_, lines, err := checkShown(t, files)
	require.NoError(t, err, lines)

	_, lines, err = checkShown(t, files.With(testhost.Tree{"BUILD": `# gazelle:lockstep_package p0 option="C ON"`}))
	require.Error(t, err)
	assert.Equal(t, []string{"cpmfile.json:10: error: p9: with this entry, the packages have more than the limit of " +
		"200000 options and words of find_args; remove some"}, lines)
}

// Only the dialects of 2025 take an entry with no "hash", so they have fewer errors, if all are counted.
func TestErrorsThatAreLeftOutStillChooseTheDialect(t *testing.T) {
	arrays := "[" + strings.Repeat("[],", 30_000) + "]"
	manifest := `{"a": {"url": "https://example.com/a.zip", "sha": "abcdef1", "options": ` + arrays +
		`, "patches": ` + arrays + `}, "b": {"url": "https://example.com/b.zip"}}`
	drift, lines, err := checkShown(t, testhost.Tree{
		"cpmfile.json": manifest,
		"BUILD":        "# gazelle:lockstep_package a ignore=true\n",
	})
	require.NoError(t, err, lines)
	assert.Equal(t, StaleFiles, drift)
}
