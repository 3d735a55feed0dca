package offline

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
)

// addArchives adds the archive of each tree.
func (b bundle) addArchives(ctx context.Context, fetched []fetch.Fetched) error {
	for _, f := range fetched {
		if f.Archive == nil {
			continue
		}
		name, err := b.addDownload(ctx, f.Source.URL, f.Archive.URLs[0], f.Cached.File)
		if err != nil {
			return err
		}
		b.byHash[f.Archive.Hash] = "archives/" + name
	}
	return nil
}

// addDownload copies a file to where a mirror of origin would serve it, and returns that path below archives/.
// It also copies it to where Bazel looks for it, given Bazel's first URL. Those are usually one path.
func (b bundle) addDownload(ctx context.Context, origin, firstURL string, file store.File) (string, error) {
	forMirror := mirrorPath(origin)
	name, err := b.addArchive(ctx, forMirror, file)
	if err != nil {
		return "", err
	}
	// Bazel looks for the last part of the URL, escapes and all.
	firstURL, _, _ = strings.Cut(firstURL, "?")
	_, err = b.addArchive(ctx, path.Dir(forMirror)+"/"+path.Base(firstURL), file)
	return name, err
}

// addArchive puts a file below archives/, and returns its path there.
// That is name if it can be used, and otherwise one below by-hash/.
func (b bundle) addArchive(ctx context.Context, name string, file store.File) (string, error) {
	if !isPortable(name) || !b.isFree(name, file) {
		name = "by-hash/" + file.SHA256 + "/" + path.Base(name)
	}
	if !isPortable(name) {
		name = "by-hash/" + file.SHA256 + "/download"
	}
	if b.archives[name] != "" {
		return name, nil
	}
	b.archives[name] = file.SHA256
	// A link would let a change to the bundle reach the cache.
	return name, copyFile(ctx, file.Path, filepath.Join(b.stage, "archives", name))
}

// mirrorPath returns "host/path" for a URL, as a static server would look it up.
func mirrorPath(location string) string {
	parsed, err := url.Parse(location)
	if err != nil {
		return "other/download"
	}
	host := path.Base(path.Clean("/" + strings.ReplaceAll(parsed.Host, ":", "_")))
	file := path.Clean("/" + cmp.Or(strings.Trim(parsed.Path, "/"), "download"))
	return path.Join(cmp.Or(strings.Trim(host, "/"), "file"), file)
}

// isPortable reports whether a path stays in its folder, and whether
// file systems and the builds' settings can hold it.
func isPortable(name string) bool {
	const (
		maxPart = 255
		maxPath = 1024
	)
	return fs.ValidPath(name) && len(name) <= maxPath && !strings.Contains(name, bundlePlaceholder) &&
		!strings.ContainsFunc(name, func(r rune) bool { return unicode.IsControl(r) || r == '\\' }) &&
		!slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool { return len(part) > maxPart })
}

// isFree reports whether a path is unused, or holds this file already. Two URLs can want one
// path if they differ in their query alone, and one URL's file can be another's folder.
func (b bundle) isFree(name string, file store.File) bool {
	if sum, taken := b.archives[name]; taken {
		return sum == file.SHA256
	}
	_, err := os.Lstat(filepath.Join(b.stage, "archives", name))
	return errors.Is(err, os.ErrNotExist)
}

// copyFile copies a file, and creates the folders above the target.
func copyFile(ctx context.Context, source, target string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	in, err := os.Open(source)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.Create(target)
	if err != nil {
		return err
	}
	const piece = 16 << 20
	for err == nil {
		_, err = io.CopyN(out, in, piece)
		err = cmp.Or(err, ctx.Err())
	}
	if errors.Is(err, io.EOF) {
		return out.Close()
	}
	return errors.Join(err, out.Close())
}
