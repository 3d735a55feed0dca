package fetch

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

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
	if git := tree.Git; git != nil {
		source.Modules, err = f.Git.Modules(ctx, store.GitRequest{
			Name:    tree.String(),
			Origin:  tree.Source.URL,
			Remotes: git.Remotes,
			Ref:     cmp.Or(git.Commit, git.Ref),
			History: git.History,
			Confirm: confirm,
		})
		return source, err
	}
	request := archiveRequest(tree)
	request.Confirm = confirm
	if urls := tree.Archive.HashURLs; request.Hash.Hex == "" && len(urls) > 0 {
		hashFile := store.FileRequest{Name: request.Name, Origin: tree.Source.HashURL, URLs: urls}
		source.Published, err = f.Files.PublishedHash(ctx, hashFile)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return source, err
		}
		request.Hash = cmp.Or(request.Hash, source.Published)
	}
	source.File, err = f.Files.Get(ctx, request)
	return source, err
}

// HashOf returns another hash of a tree's archive, which must have the one that is planned.
func (f *Fetcher) HashOf(ctx context.Context, tree *plan.Tree, algorithm string) (resolver.Hash, error) {
	return f.Files.Hash(ctx, archiveRequest(tree), algorithm)
}

func archiveRequest(tree *plan.Tree) store.FileRequest {
	request := store.FileRequest{
		Name:   tree.String(),
		Origin: tree.Source.URL,
		URLs:   tree.Archive.URLs,
		Hash:   tree.Archive.Hash,
	}
	if tree.Platform == nil && tree.Source.Hash.Hex != "" {
		request.Advice = "`lockstep hash " + tree.Package.Name + "` tells whether the archive is repacked or has other files"
	}
	return request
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
			diagnostics.Warnf(tree.Source.Pos, tree.String(),
				"%s does not exist; `lockstep lock` records that", tree.Source.URL)
			return nil
		}
		if err == nil {
			all[i] = Fetched{tree, source}
		}
		return err
	})
	return slices.DeleteFunc(all, func(fetched Fetched) bool { return fetched.Tree == nil })
}
