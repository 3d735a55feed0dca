package fetch

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/fetch/unpack"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// A Folder holds a tree until it is removed.
type Folder struct {
	// Dir is the tree's root.
	Dir string
	// Unpacked describes the archive that the tree came from, if it did.
	Unpacked unpack.Result
	// scratch is the temporary folder that holds Dir, and that Remove deletes.
	scratch string
	// remove is nil for a Folder that holds no tree.
	remove func()
}

// Remove deletes the folder.
func (f Folder) Remove() {
	if f.remove != nil {
		f.remove()
	}
}

// MoveTo puts the tree in place of a folder on the same file system. What was
// there goes when the Folder is removed.
func (f Folder) MoveTo(dir string) error {
	if err := os.Rename(dir, filepath.Join(f.scratch, "old")); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Rename(f.Dir, dir)
}

// Unpatched writes a source into a new folder below parent. The caller removes it, unless there is an error.
func (s Source) Unpatched(ctx context.Context, parent string) (Folder, error) {
	scratch, remove, err := output.TempDir(ctx, parent, ".lockstep-")
	if err != nil {
		return Folder{}, err
	}
	folder := Folder{Dir: filepath.Join(scratch, "tree"), scratch: scratch, remove: remove}
	if err := os.Mkdir(folder.Dir, 0o777); err != nil {
		folder.Remove()
		return folder, err
	}
	if s.Modules != nil {
		err = store.CheckOut(ctx, s.Modules, folder.Dir)
	} else {
		folder.Unpacked, err = unpack.Archive(ctx, s.File.Path, folder.Dir)
		folder.Dir = filepath.Join(folder.Dir, folder.Unpacked.TopFolder)
	}
	if err != nil {
		folder.Remove()
	}
	return folder, err
}

// Patched is [Source.Unpatched], and then applies the patches. The first that fails gives a [*PatchError].
func (s Source) Patched(ctx context.Context, parent string, patches []plan.Patch) (Folder, error) {
	folder, err := s.Unpatched(ctx, parent)
	if err != nil {
		return folder, err
	}
	for _, patch := range patches {
		if err := applyPatch(ctx, folder.Dir, patch.Command, patch.Content); err != nil {
			folder.Remove()
			return folder, &PatchError{Patch: patch, Err: err}
		}
	}
	return folder, nil
}

// Tree makes a tree as both builds do, in a folder of the cache that the caller removes.
func (f *Fetcher) Tree(ctx context.Context, tree *plan.Tree) (Folder, error) {
	source, err := f.Source(ctx, tree)
	if err != nil {
		return Folder{}, err
	}
	return source.Patched(ctx, f.Cache.Temp(), tree.Patches)
}
