package offline

import (
	"cmp"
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

func (b bundle) addArchives(fetched []fetch.Fetched) error {
	for _, f := range fetched {
		if f.Archive == nil {
			continue
		}
		file := f.Cached.File
		name := mirrorPath(f.Source.URL)
		// Bazel looks for the last part of its first URL, escapes and all.
		first, _, _ := strings.Cut(f.Archive.URLs[0], "?")
		for i, name := range []string{name, path.Dir(name) + "/" + path.Base(first)} {
			if !isPortable(name) || !b.isFree(name, file) {
				name = "by-hash/" + file.SHA256 + "/" + path.Base(name)
			}
			if !isPortable(name) {
				name = "by-hash/" + file.SHA256 + "/download"
			}
			if err := b.addArchive(name, file); err != nil {
				return err
			}
			if i == 0 {
				b.byHash[f.Archive.Hash] = "archives/" + name
			}
		}
	}
	return nil
}

// mirrorPath returns "host/path" for a URL, as a static server would look it up.
func mirrorPath(location string) string {
	parsed, err := url.Parse(location)
	if err != nil {
		return "other/download"
	}
	host := path.Base(path.Clean("/" + strings.ReplaceAll(parsed.Host, ":", "_")))
	return path.Join(cmp.Or(strings.Trim(host, "/"), "file"), path.Clean("/"+cmp.Or(strings.Trim(parsed.Path, "/"), "download")))
}

// isPortable reports whether a path stays in its folder, and whether file systems and the builds' settings can hold it.
func isPortable(name string) bool {
	const maxPart, maxPath = 255, 1024
	return fs.ValidPath(name) && len(name) <= maxPath && !strings.Contains(name, here) &&
		!strings.ContainsFunc(name, func(r rune) bool { return unicode.IsControl(r) || r == '\\' }) &&
		!slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool { return len(part) > maxPart })
}

// isFree reports whether a path can hold a file. URLs may differ in their query
// alone, and one may be a folder of another.
func (b bundle) isFree(name string, file store.File) bool {
	if sum, taken := b.archives[name]; taken {
		return sum == file.SHA256
	}
	_, err := os.Lstat(filepath.Join(b.stage, "archives", name))
	return errors.Is(err, os.ErrNotExist)
}

// addArchive copies, and does not link, so that a change to the bundle cannot reach the cache.
func (b bundle) addArchive(name string, file store.File) error {
	if b.archives[name] != "" {
		return nil
	}
	b.archives[name] = file.SHA256
	target := filepath.Join(b.stage, "archives", name)
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	in, err := os.Open(file.Path)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.Create(target)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, out.Close())
}
