package fetch

import (
	"context"
	"fmt"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// Remember keeps a tree's listing in the cache, under its digest.
func (f *Fetcher) Remember(ctx context.Context, listing srctree.Listing) error {
	return f.Cache.Note(ctx, "tree "+listing.Sum(), listing.Bytes())
}

// recall returns the listing that the cache has for a digest, and whether it has one.
func (f *Fetcher) recall(digest string) (srctree.Listing, bool) {
	cached := srctree.ParseListing(f.Cache.Recall("tree " + digest))
	return cached, cached.Sum() == digest
}

// Listing returns the files behind a locked tree's digest. It makes the tree
// again if the cache does not have them.
func (f *Fetcher) Listing(ctx context.Context, tree *plan.Tree) (srctree.Listing, error) {
	if cached, found := f.recall(tree.Locked.Tree); found {
		return cached, nil
	}
	folder, err := f.Tree(ctx, tree)
	if err != nil {
		return nil, err
	}
	defer folder.Remove()
	listing, err := folder.Check(tree)
	if err != nil {
		return nil, err
	}
	return listing, f.Remember(ctx, listing)
}

// Check lists the folder, and fails if the tree is locked and the folder's digest is not the lock's.
func (f Folder) Check(tree *plan.Tree) (srctree.Listing, error) {
	listing, err := srctree.List(f.Dir)
	if err == nil && tree.Locked != nil && listing.Sum() != tree.Locked.Tree {
		err = notTheLockedTree(tree.Package)
	}
	return listing, err
}

func notTheLockedTree(pkg *plan.Package) error {
	return fmt.Errorf("the source and patches do not give the lock's tree here; "+
		"run `lockstep lock --upgrade %s`, and review the change", pkg.Name)
}
