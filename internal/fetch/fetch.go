// Package fetch makes a planned tree on disk: it gets the source through the
// download cache, unpacks it, and applies its patches.
package fetch

import (
	"io"
	"log"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// A Fetcher gets sources through the cache. It is safe for concurrent use.
type Fetcher struct {
	Cache   store.Cache
	Display *store.Display
	Files   *store.Files
	Git     *store.Git
	// Mirrors are for what a registry names. A planned tree brings its own URLs.
	Mirrors settings.Mirrors
	// Project is the root in which a registry of the project's own is found.
	Project workspace.Disk
}

// New returns a fetcher that shows its progress on out until it is closed.
func New(
	cache store.Cache, mirrors settings.Mirrors, downloadMirrors settings.DownloadMirrors, offline bool, out io.Writer,
) *Fetcher {
	display := store.NewDisplay(out)
	return &Fetcher{
		Cache:   cache,
		Display: display,
		Mirrors: mirrors,
		Files: &store.Files{
			Cache:           cache,
			Client:          store.NewClient(store.DefaultRetryPolicy),
			Display:         display,
			DownloadMirrors: downloadMirrors,
			Offline:         offline,
		},
		Git: &store.Git{Cache: cache, Display: display, Mirrors: mirrors, DownloadMirrors: downloadMirrors, Offline: offline},
	}
}

// CacheOnly returns a fetcher that shares f's cache and display, and downloads no archive.
func (f *Fetcher) CacheOnly() *Fetcher {
	files := *f.Files
	files.Offline = true
	other := *f
	other.Files = &files
	return &other
}

// WithLog returns a fetcher that is like f, but writes to out the lines that its caller gives to its display.
// Those of downloads still go to f's display, beside their bars.
func (f *Fetcher) WithLog(out io.Writer) *Fetcher {
	display := *f.Display
	display.Logger = log.New(out, "", 0)
	other := *f
	other.Display = &display
	return &other
}

// Close stops showing progress.
func (f *Fetcher) Close() { f.Display.Close() }
