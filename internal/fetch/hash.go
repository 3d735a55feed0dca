package fetch

import (
	"context"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// HashOf returns another hash of a tree's archive, which must have the one that is planned.
func (f *Fetcher) HashOf(ctx context.Context, tree *plan.Tree, algorithm string) (resolver.Hash, error) {
	return f.Files.Hash(ctx, store.FileRequest{Name: tree.String(), Origin: tree.Source.URL, URLs: tree.Archive.URLs, Hash: tree.Archive.Hash}, algorithm)
}
