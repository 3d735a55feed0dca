package e2e

import (
	"bytes"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tailscale/hujson"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/cpmfile"
	"github.com/lockstep-build/lockstep/resolver/rapids"
)

// schemaOf maps the base name of each kind of file to its schema.
var schemaOf = map[string]string{"cpmfile.json": "cpmfile", "versions.json": "versions", "override.json": "versions-override", lockfile.Name: "lockstep.lock"}

// validate returns what the schema of a file's kind finds in it.
func validate(t testing.TB, name string, content []byte) error {
	schema, err := jsonschema.NewCompiler().Compile(filepath.Join("..", "schemas", schemaOf[path.Base(name)]+".schema.json"))
	require.NoError(t, err)
	content, err = hujson.Standardize(bytes.Clone(content))
	require.NoError(t, err, name)
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(content))
	require.NoError(t, err, name)
	return schema.Validate(value)
}

// accepts reports whether lockstep reads a file with no error. An override has the defaults beside it.
func accepts(fsys fs.FS, name string) bool {
	var diagnostics resolver.Diagnostics
	switch dir := path.Dir(name); path.Base(name) {
	case "cpmfile.json":
		_, diagnostics = cpmfile.Manifests{Files: []string{name}}.Read(fsys)
	case "versions.json":
		_, diagnostics = rapids.Manifests{Defaults: []string{name}}.Read(fsys)
	case "override.json":
		_, diagnostics = rapids.Manifests{Defaults: []string{path.Join(dir, "versions.json")}, Overrides: []string{name}}.Read(fsys)
	default:
		below, _ := fs.Sub(fsys, dir)
		lockfile.Read(below, &diagnostics)
	}
	return !diagnostics.HasErrors()
}

func TestSchemasAcceptTheFixturesThatLockstepDoes(t *testing.T) {
	t.Parallel()
	folders := map[string]fs.FS{"examples": os.DirFS("../examples"), "golden": os.DirFS("../testdata/golden")}
	scripts, err := filepath.Glob("../cmd/lockstep/testdata/script/*.txtar")
	require.NoError(t, err)
	hashes := strings.NewReplacer("@SHA256@", strings.Repeat("ab", 32), "@SHA512@", strings.Repeat("cd", 64))
	for _, script := range scripts {
		files := fstest.MapFS{}
		for _, file := range txtar.Parse([]byte(hashes.Replace(readFile(t, script)))).Files {
			files[file.Name] = &fstest.MapFile{Data: file.Data}
		}
		folders[script] = files
	}

	seen := map[string]bool{}
	for folder, fsys := range folders {
		require.NoError(t, fs.WalkDir(fsys, ".", func(name string, _ fs.DirEntry, err error) error {
			if schemaOf[path.Base(name)] == "" || !accepts(fsys, name) {
				return err
			}
			content, err := fs.ReadFile(fsys, name)
			if _, odd := hujson.Parse(content); odd == nil { // CMake reads more than an editor does
				seen[path.Base(name)] = true
				assert.NoError(t, validate(t, name, content), "%s: %s", folder, name)
			}
			return err
		}))
	}
	assert.Len(t, seen, len(schemaOf))
}

func TestSchemasRefuseFaults(t *testing.T) {
	t.Parallel()
	hex := func(digits int) string { return strings.Repeat("a", digits) }
	sound := map[string]string{
		"cpmfile.json":  `{"a": {"repo": "o/a", "version": "v1", "hash": "` + hex(128) + `", "options": ["X ON"]}}`,
		"versions.json": `{"packages": {"a": {"version": "1", "url": "https://example.com/a.zip", "url_hash": "SHA256=` + hex(64) + `"}}}`,
		"override.json": `{"packages": {"a": {"patches": [{"issue": "x", "inline_patch": {"type": "diff", "content": []}}]}}}`,
		lockfile.Name: `{"format": 1, "packages": {"a": {"source": {"url": "u"}, "sha256": "` + hex(64) + `", "type": "zip", "tree": "` + hex(64) +
			`", "patches": [{"sha256": "` + hex(64) + `", "method": "patch", "outcome": "dropped"}]}}}`,
	}
	// Each fault replaces some text of the sound file. The first replaces nothing.
	for name, faults := range map[string][][2]string{
		"cpmfile.json": {
			{}, {`"hash": "a`, `"hash": "`}, {`"repo"`, `"rep"`}, {`["X ON"]`, `"X ON"`}, {`"v1"`, `["v1"]`},
			{`"version": "v1"`, `"ci": true`}, {`{"a"`, `{"$schema": "x", "a"`}, {`{"a"`, `{""`}, {`"repo"`, `"package": "", "repo"`},
		},
		"versions.json": {{}, {`"packages"`, `"package"`}, {`"version"`, `"v"`}, {`"url_hash"`, `"hash"`}, {`SHA256=`, ``}, {`SHA256`, `SHA512`}},
		"override.json": {{}, {`"type"`, `"kind"`}, {`"content": []`, `"content": {}`}, {`[{"issue"`, `["x.diff", {"issue"`}, {`"x"`, `{}`}},
		lockfile.Name:   {{}, {`1,`, `2,`}, {`"zip"`, `"rar"`}, {`"tree": "a`, `"tree": "`}, {`"tree"`, `"digest"`}, {`"dropped"`, `"lost"`}},
	} {
		for i, fault := range faults {
			files := fstest.MapFS{"versions.json": {Data: []byte(sound["versions.json"])}}
			content := []byte(strings.Replace(sound[name], fault[0], fault[1], 1))
			files[name] = &fstest.MapFile{Data: content}
			assert.Equal(t, i == 0, accepts(files, name), "lockstep, on %s", content)
			assert.Equal(t, i == 0, validate(t, name, content) == nil, "the schema, on %s", content)
		}
	}
}
