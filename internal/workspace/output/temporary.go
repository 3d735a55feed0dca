package output

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// TempDir is [os.MkdirTemp] for a folder that a signal does not leave behind. The caller must call remove.
func TempDir(ctx context.Context, parent, pattern string) (dir string, remove func(), err error) {
	err = Whole(ctx, Unseen, func() (err error) {
		if dir, err = os.MkdirTemp(parent, pattern); err == nil {
			remove = Defer(ctx, func() { removeBusy(dir) })
		}
		return err
	})
	return dir, remove, err
}

// removeBusy deletes a folder to which interrupted work may still be adding files.
func removeBusy(dir string) {
	const attempts = 5
	for range attempts {
		if os.RemoveAll(dir) == nil {
			return
		}
	}
}

// MakeFolder is [os.MkdirAll] for a folder that is yet to be filled. The caller must call
// prune, which removes the folders that were made here if they are still empty. So does a signal.
func MakeFolder(ctx context.Context, dir string) (prune func(), err error) {
	var made []string
	for at := filepath.Clean(dir); at != filepath.Dir(at); at = filepath.Dir(at) {
		if _, err := os.Lstat(at); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		made = append(made, at)
	}
	prune = Defer(ctx, func() {
		for _, folder := range made {
			_ = os.Remove(folder) // It fails unless the folder is empty.
		}
	})
	if err := Whole(ctx, Unseen, func() error { return os.MkdirAll(dir, 0o777) }); err != nil {
		prune()
		return nil, err
	}
	return prune, nil
}
