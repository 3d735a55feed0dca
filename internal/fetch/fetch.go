// Package fetch makes a planned tree on disk: it gets the source through the
// download cache, unpacks it, and applies its patches.
package fetch

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// jobs is how many trees are worked on at once.
const jobs = 16

// A Fetcher is safe for concurrent use.
type Fetcher struct {
	Cache   store.Cache
	Display *store.Display
	Files   *store.Files
	Git     *store.Git
}

// New returns a fetcher that shows its progress on out until it is closed.
func New(c store.Cache, mirrors settings.Mirrors, offline bool, out io.Writer) *Fetcher {
	display := store.NewDisplay(out)
	return &Fetcher{
		Cache:   c,
		Display: display,
		Files:   &store.Files{Cache: c, Client: store.NewClient(store.DefaultRetryPolicy), Display: display, Offline: offline},
		Git:     &store.Git{Cache: c, Display: display, Mirrors: mirrors, Offline: offline},
	}
}

// Close ends the showing of progress.
func (f *Fetcher) Close() { f.Display.Close() }

// Each does some work for many trees in parallel, and adds each failure to the
// diagnostics as an error. The work is given diagnostics of its own.
func Each(ctx context.Context, trees []*plan.Tree, diagnostics *resolver.Diagnostics, work func(int, *plan.Tree, *resolver.Diagnostics) error) {
	found := make([]resolver.Diagnostics, len(trees))
	var group errgroup.Group
	group.SetLimit(jobs)
	for i, tree := range trees {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if err := work(i, tree, &found[i]); err != nil && ctx.Err() == nil {
				pos := tree.Source.Pos
				if failed := new(PatchError); errors.As(err, &failed) {
					pos = failed.Patch.Pos
				}
				found[i].Errorf(pos, tree.String(), "%v", err)
			}
			return ctx.Err()
		})
	}
	if group.Wait() != nil {
		diagnostics.Errorf(resolver.Position{}, "", "interrupted")
	}
	for _, each := range found {
		*diagnostics = append(*diagnostics, each...)
	}
}

// A Source is a tree's archive or commits, in the cache.
type Source struct {
	// File is set for an archive. Published is the hash that its HashURLs gave, if any.
	File      store.File
	Published resolver.Hash
	// Modules are set for git. The first is the main one.
	Modules []store.Module
}

// Source gets what a tree is made from. If a prebuilt archive does not exist,
// the error is store.ErrNotFound.
func (f *Fetcher) Source(ctx context.Context, tree *plan.Tree) (Source, error) {
	return f.source(ctx, tree, false)
}

// ConfirmedSource is Source, but takes from the cache only what the tree's own
// URL has served. A new URL with the old hash would otherwise give the old version.
func (f *Fetcher) ConfirmedSource(ctx context.Context, tree *plan.Tree) (Source, error) {
	return f.source(ctx, tree, true)
}

func (f *Fetcher) source(ctx context.Context, tree *plan.Tree, confirm bool) (source Source, err error) {
	if g := tree.Git; g != nil {
		source.Modules, err = f.Git.Modules(ctx, store.GitRequest{
			Name: tree.String(), Origin: tree.Source.URL, Remotes: g.Remotes, Ref: cmp.Or(g.Commit, g.Ref), History: g.History, Confirm: confirm,
		})
		return source, err
	}
	a := tree.Archive
	if a.Hash.Hex == "" && len(a.HashURLs) > 0 {
		source.Published, err = f.Files.PublishedHash(ctx, store.FileRequest{Name: tree.String(), Origin: tree.Source.HashURL, URLs: a.HashURLs})
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return source, err
		}
	}
	source.File, err = f.Files.Get(ctx, store.FileRequest{
		Name: tree.String(), Origin: tree.Source.URL, URLs: a.URLs, Hash: cmp.Or(a.Hash, source.Published), Confirm: confirm,
	})
	return source, err
}

// A Fetched is a tree with its source.
type Fetched struct {
	*plan.Tree
	Cached Source
}

// All gets the sources of many trees. It leaves out, with a warning, the
// prebuilt archives that do not exist and that no lock promises.
func (f *Fetcher) All(ctx context.Context, trees []*plan.Tree, diagnostics *resolver.Diagnostics) []Fetched {
	all := make([]Fetched, len(trees))
	Each(ctx, trees, diagnostics, func(i int, tree *plan.Tree, diagnostics *resolver.Diagnostics) error {
		source, err := f.Source(ctx, tree)
		if errors.Is(err, store.ErrNotFound) && tree.Platform != nil && tree.Locked == nil {
			diagnostics.Warnf(tree.Source.Pos, tree.String(), "%s does not exist; `lockstep lock` records that", tree.Source.URL)
			return nil
		} else if err == nil {
			all[i] = Fetched{tree, source}
		}
		return err
	})
	return slices.DeleteFunc(all, func(fetched Fetched) bool { return fetched.Tree == nil })
}
