// Package conventions holds the tests of how lockstep's own source is laid out and written.
package conventions

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/lockstep-build/lockstep/"

var checkout = os.DirFS("../..")

// levels is the import order. A folder may import from itself and from earlier
// levels, but not from another folder of its own level.
var levels = [][]string{
	{"internal/text", "internal/version", "rules"},
	{"resolver"},
	{"internal/workspace"},
	{"internal/project"},
	{"language"},
	{"internal/fetch"},
	{"internal/lock", "internal/targets", "internal/audit"},
	{"internal/edit"},
	{"cmd"},
}

// testHost shares no code with the product, so that it can judge what the product fetches.
const testHost = "internal/testhost"

// A sourceFile is a parsed Go file, with its path from the checkout's root.
type sourceFile struct {
	path      string
	syntax    *ast.File
	positions *token.FileSet
}

// sourceFiles returns all Go files but tests.
func sourceFiles(t *testing.T) []sourceFile {
	t.Helper()
	var files []sourceFile
	require.NoError(t, fs.WalkDir(checkout, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Name() == "testdata" || entry.Name() == ".git" {
			if entry.IsDir() {
				return fs.SkipDir
			}
		}
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		text, err := fs.ReadFile(checkout, name)
		if err == nil {
			files = append(files, parse(t, name, string(text)))
		}
		return err
	}))
	require.NotEmpty(t, files)
	return files
}

func parse(t *testing.T, name, text string) sourceFile {
	t.Helper()
	positions := token.NewFileSet()
	syntax, err := parser.ParseFile(positions, name, text, parser.ParseComments)
	require.NoError(t, err)
	return sourceFile{name, syntax, positions}
}

// folderOf returns the folder of the import order that holds a package, and its level.
// The level is -1 for a package that is outside the order.
func folderOf(pkg string) (string, int) {
	for level, folders := range levels {
		for _, folder := range folders {
			if strings.HasPrefix(pkg+"/", folder+"/") {
				return folder, level
			}
		}
	}
	return "", -1
}

func mayImport(importer, imported string) bool {
	importerFolder, importerLevel := folderOf(importer)
	importedFolder, importedLevel := folderOf(imported)
	if importedLevel < 0 {
		return false
	}
	return importerFolder == importedFolder || importedLevel < importerLevel
}

func TestMayImport(t *testing.T) {
	for _, c := range []struct {
		name, importer, imported string
		want                     bool
	}{
		{"an earlier level", "internal/project/plan", "internal/text/forge", true},
		{"its own folder", "internal/project", "internal/project/plan", true},
		{"a later level", "language", "internal/fetch/store", false},
		{"another folder of its level", "internal/lock/export", "internal/audit", false},
		{"a folder that only starts with a known name", "cmd/lockstep", "internal/textual", false},
		{"the test host from the product", "cmd/lockstep", testHost, false},
		{"the product from the test host", testHost, "internal/text/input", false},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, mayImport(c.importer, c.imported)) })
	}
}

func TestImportsFollowTheOrder(t *testing.T) {
	for _, file := range sourceFiles(t) {
		importer := path.Dir(file.path)
		if strings.HasPrefix(importer, "tools/") {
			continue
		}
		if _, level := folderOf(importer); level < 0 && importer != testHost {
			t.Errorf("%s is in no folder of docs/architecture.md; move it to one", file.path)
		}
		for _, spec := range file.syntax.Imports {
			full, err := strconv.Unquote(spec.Path.Value)
			require.NoError(t, err)
			if imported, ours := strings.CutPrefix(full, module); ours && !mayImport(importer, imported) {
				t.Errorf("%s imports %s, against the order of docs/architecture.md", file.path, imported)
			}
		}
	}
}

func TestTheManualGivesTheSameOrder(t *testing.T) {
	var names []string
	for _, level := range levels {
		names = append(names, strings.ReplaceAll(strings.Join(level, ", "), "internal/", ""))
	}
	page, err := fs.ReadFile(checkout, "docs/architecture.md")
	require.NoError(t, err)
	assert.Contains(t, string(page), strings.Join(names, " < "))
}

func TestTheManualNamesEachPackage(t *testing.T) {
	page, err := fs.ReadFile(checkout, "docs/architecture.md")
	require.NoError(t, err)
	named := regexp.MustCompile("`[a-z]+/?`").FindAllString(string(page), -1)
	for _, file := range sourceFiles(t) {
		name := file.syntax.Name.Name
		isNamed := slices.Contains(named, "`"+name+"`") || slices.Contains(named, "`"+name+"/`")
		if strings.HasPrefix(file.path, "internal/") && !isNamed {
			t.Errorf("docs/architecture.md does not name the package of %s", file.path)
		}
	}
}
