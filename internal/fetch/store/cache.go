// Package store downloads files and git commits into lockstep's folder in the
// user's cache.
//
// [Files] gets files over HTTP and checks their hashes. [Git] fetches commits,
// each into a bare repository of its own, which never changes once it is there.
// Both show their progress on a [Display].
//
// Everything in the cache is named after its content, is made in a scratch folder, and
// arrives by a rename. So runs may share it with no lock, and it may be deleted at any time.
//
// The cache has these folders:
//
//	files/  downloads, each named by its SHA-256
//	git/    bare repositories, each named by its commit
//	notes/  small values, each named by the SHA-256 of its key
//	tmp/    scratch folders
package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// errOffline reports that something is not in the cache, and may not be downloaded.
var errOffline = errors.New(
	"it is not in the cache, and --offline is set; run `lockstep fetch` with the network first")

// A Cache is the path of lockstep's folder in the user's cache.
type Cache string

// OpenCache returns the user's cache, which it creates.
func OpenCache() (Cache, error) {
	dir, err := workspace.CacheDir()
	if err != nil {
		return "", err
	}
	return cacheAt(dir)
}

// cacheAt returns the cache in a folder, which it creates. It deletes scratch folders that are over a day old.
func cacheAt(dir string) (Cache, error) {
	c := Cache(dir)
	if err := os.MkdirAll(c.Temp(), 0o777); err != nil {
		return "", fmt.Errorf("cannot create the cache: %w; set XDG_CACHE_HOME to a folder that can be written", err)
	}
	// A run that was killed leaves its scratch folders behind.
	entries, _ := os.ReadDir(c.Temp())
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.RemoveAll(filepath.Join(c.Temp(), entry.Name()))
		}
	}
	return c, nil
}

// Path returns the path of something in the cache.
func (c Cache) Path(parts ...string) string {
	return filepath.Join(append([]string{string(c)}, parts...)...)
}

// Temp returns the folder for scratch folders.
func (c Cache) Temp() string { return c.Path("tmp") }

// Scratch makes an empty folder from which things can be renamed into the
// cache. The caller must call remove.
func (c Cache) Scratch(ctx context.Context) (dir string, remove func(), err error) {
	return output.TempDir(ctx, c.Temp(), "")
}

// Keep moves a finished file or folder to its place in the cache. If another
// run has put a folder there first, that one stays, and it is no error.
func (c Cache) Keep(ctx context.Context, outcome output.Outcome, from, to string) error {
	return output.Whole(ctx, outcome, func() error {
		if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
			return err
		}
		err := os.Rename(from, to)
		if workspace.IsDir(to) {
			return nil
		}
		return err
	})
}

// Note stores a small value under a key of any form, in place of any earlier value.
func (c Cache) Note(ctx context.Context, key string, value []byte) error {
	dir, remove, err := c.Scratch(ctx)
	if err != nil {
		return err
	}
	defer remove()
	file := filepath.Join(dir, "note")
	if err := os.WriteFile(file, value, 0o666); err != nil {
		return err
	}
	return c.Keep(ctx, output.Unseen, file, c.notePath(key))
}

// Recall returns what Note stored, or nil.
func (c Cache) Recall(key string) []byte {
	value, _ := os.ReadFile(c.notePath(key))
	return value
}

func (c Cache) notePath(key string) string {
	return c.Path("notes", srctree.SHA256([]byte(key)))
}
