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
var schemaOf = map[string]string{
	"cpmfile.json":  "cpmfile",
	"versions.json": "versions",
	"override.json": "versions-override",
	lockfile.Name:   "lockstep.lock",
}

// validate returns the faults that the schema of a file's kind finds in it.
func validate(t testing.TB, name string, content []byte) error {
	schemaFile := filepath.Join("..", "schemas", schemaOf[path.Base(name)]+".schema.json")
	schema, err := jsonschema.NewCompiler().Compile(schemaFile)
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
	dir := path.Dir(name)
	switch path.Base(name) {
	case "cpmfile.json":
		_, diagnostics = cpmfile.Manifests{Files: []string{name}}.Read(fsys)
	case "versions.json":
		_, diagnostics = rapids.Manifests{Defaults: []string{name}}.Read(fsys)
	case "override.json":
		defaults := path.Join(dir, "versions.json")
		_, diagnostics = rapids.Manifests{Defaults: []string{defaults}, Overrides: []string{name}}.Read(fsys)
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
			// Like CMake, lockstep reads some files that are not JSON to an editor. No schema applies to those.
			if _, syntaxErr := hujson.Parse(content); syntaxErr == nil {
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
	valid := map[string]string{
		"cpmfile.json": `{"a": {"repo": "o/a", "version": "v1", "hash": "` + hex(128) + `", "options": ["X ON"]}}`,
		"versions.json": `{"packages": {"a": {
  "version": "1", "url": "https://example.com/a.zip", "url_hash": "SHA256=` + hex(64) + `"
}}}`,
		"override.json": `{"packages": {"a": {
  "patches": [{"issue": "x", "inline_patch": {"type": "diff", "content": []}}]
}}}`,
		lockfile.Name: `{"format": 1, "packages": {"a": {
  "source": {"url": "u"}, "sha256": "` + hex(64) + `", "type": "zip", "tree": "` + hex(64) + `",
  "patches": [{"sha256": "` + hex(64) + `", "method": "patch", "outcome": "dropped"}]
}}}`,
	}
	// A fault replaces the first occurrence of some text in the valid file.
	type fault struct{ name, old, new string }
	none := fault{name: "no fault"}
	for file, faults := range map[string][]fault{
		"cpmfile.json": {
			none,
			{name: "a short hash", old: `"hash": "a`, new: `"hash": "`},
			{name: "no repo", old: `"repo"`, new: `"rep"`},
			{name: "options that are a string", old: `["X ON"]`, new: `"X ON"`},
			{name: "a version that is a list", old: `"v1"`, new: `["v1"]`},
			{name: "a ci entry with no version", old: `"version": "v1"`, new: `"ci": true`},
			{name: "a $schema key", old: `{"a"`, new: `{"$schema": "x", "a"`},
			{name: "an empty key", old: `{"a"`, new: `{""`},
			{name: "an empty package name", old: `"repo"`, new: `"package": "", "repo"`},
		},
		"versions.json": {
			none,
			{name: "no packages", old: `"packages"`, new: `"package"`},
			{name: "no version", old: `"version"`, new: `"v"`},
			{name: "no url_hash", old: `"url_hash"`, new: `"hash"`},
			{name: "a hash with no algorithm", old: `SHA256=`, new: ``},
			{name: "a hash too short for its algorithm", old: `SHA256`, new: `SHA512`},
		},
		"override.json": {
			none,
			{name: "an inline patch with no type", old: `"type"`, new: `"kind"`},
			{name: "content that is an object", old: `"content": []`, new: `"content": {}`},
			{name: "a patch that is a string", old: `[{"issue"`, new: `["x.diff", {"issue"`},
			{name: "an issue that is an object", old: `"x"`, new: `{}`},
		},
		lockfile.Name: {
			none,
			{name: "a later format", old: `1,`, new: `3,`},
			{name: "an unknown archive type", old: `"zip"`, new: `"rar"`},
			{name: "a short tree digest", old: `"tree": "a`, new: `"tree": "`},
			{name: "no tree digest", old: `"tree"`, new: `"digest"`},
			{name: "an unknown outcome", old: `"dropped"`, new: `"lost"`},
		},
	} {
		for _, fault := range faults {
			t.Run(file+"/"+fault.name, func(t *testing.T) {
				files := fstest.MapFS{"versions.json": {Data: []byte(valid["versions.json"])}}
				content := []byte(strings.Replace(valid[file], fault.old, fault.new, 1))
				files[file] = &fstest.MapFile{Data: content}
				assert.Equal(t, fault == none, accepts(files, file), "lockstep, on %s", content)
				assert.Equal(t, fault == none, validate(t, file, content) == nil, "the schema, on %s", content)
			})
		}
	}
}
