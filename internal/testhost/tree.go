// Package testhost gives tests source trees, and an HTTP server and a git
// daemon on 127.0.0.1 to fetch them from. It shares no code with the product,
// so a bug in the product cannot also be in what a test expects.
package testhost

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A Tree maps paths to contents. As in "ls -F", a path that ends in "*" is
// executable, and one that ends in "@" is a link to its content.
type Tree map[string]string

// Under returns a copy of the tree with a prefix, such as "top/", before each path.
func (tree Tree) Under(prefix string) Tree {
	moved := Tree{}
	for name, content := range tree {
		moved[prefix+name] = content
	}
	return moved
}

// With returns a copy of the tree with more files, which replace any of the same path.
func (tree Tree) With(more Tree) Tree {
	both := maps.Clone(tree)
	maps.Copy(both, more)
	return both
}

// Write adds the tree's files to a folder, and replaces whatever is at their paths.
func (tree Tree) Write(t testing.TB, dir string) {
	t.Helper()
	for name, content := range tree {
		file := filepath.Join(dir, strings.TrimRight(name, "*@"))
		require.NoError(t, os.MkdirAll(filepath.Dir(file), 0o755))
		require.NoError(t, os.RemoveAll(file))
		if strings.HasSuffix(name, "@") {
			require.NoError(t, os.Symlink(content, file))
		} else {
			require.NoError(t, os.WriteFile(file, []byte(content), modeOf(name)))
		}
	}
}

func modeOf(name string) fs.FileMode {
	if strings.HasSuffix(name, "*") {
		return 0o755
	}
	return 0o644
}

// ReadTree reads a folder, less the files and folders with the given base names.
func ReadTree(t testing.TB, dir string, skip ...string) Tree {
	t.Helper()
	tree := Tree{}
	require.NoError(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		file := filepath.Join(dir, name)
		skipped := slices.Contains(skip, entry.Name())
		switch {
		case skipped && entry.IsDir():
			return fs.SkipDir
		case skipped || entry.IsDir():
			return nil
		case entry.Type() == fs.ModeSymlink:
			tree[name+"@"], err = os.Readlink(file)
			return err
		}
		if info, err := entry.Info(); err == nil && info.Mode()&0o100 != 0 {
			name += "*"
		}
		content, err := os.ReadFile(file)
		tree[name] = string(content)
		return err
	}))
	return tree
}

// TarGz packs the tree with its paths as they are, even ones that no tool would write.
func (tree Tree) TarGz(t testing.TB) []byte {
	t.Helper()
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	w := tar.NewWriter(compressor)
	for _, name := range slices.Sorted(maps.Keys(tree)) {
		header := &tar.Header{Name: strings.TrimRight(name, "*@"), Mode: int64(modeOf(name))}
		content := tree[name]
		if strings.HasSuffix(name, "@") {
			header.Typeflag = tar.TypeSymlink
			header.Linkname = content
			content = ""
		}
		header.Size = int64(len(content))
		require.NoError(t, w.WriteHeader(header))
		_, err := w.Write([]byte(content))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	require.NoError(t, compressor.Close())
	return packed.Bytes()
}

// ReadGolden reads a workspace of testdata/, less its "want" folder, as plain files. It drops the ".in" from
// each name, which keeps Bazel from taking the stored folder for a package of this project.
func ReadGolden(t testing.TB, dir string) Tree {
	t.Helper()
	tree := Tree{}
	for name := range ReadTree(t, dir, "want") {
		name = strings.TrimRight(name, "*@") // Bazel gives a test its files as links
		content, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		tree[strings.TrimSuffix(name, ".in")] = string(content)
	}
	return tree
}
