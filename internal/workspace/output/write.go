package output

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// Write makes the changes below root: all of them or, after an error, none.
// It stages every file first, so that a full disk stops it before any is replaced.
// It keeps a file's mode, writes through a link, and removes the folders that it leaves empty.
// If ctx is cancelled before the first file is replaced it changes nothing, and after that it goes on to the end.
func Write(ctx context.Context, root string, changes []Change) error {
	if len(changes) == 0 {
		return nil
	}
	return Whole(ctx, Outcome("all the changes in "+root+" were written"), func() error {
		return write(ctx, root, changes)
	})
}

func write(ctx context.Context, root string, changes []Change) error {
	staged := make([]stagedFile, 0, len(changes))
	defer func() {
		for _, file := range staged {
			file.discard(root)
		}
	}()
	for _, c := range changes {
		file, err := stage(root, c.New)
		staged = append(staged, file) // even a failed one may have left something to discard
		if err != nil {
			return fmt.Errorf("cannot write %s, so nothing was changed: %w", c.New.Path, err)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for i, file := range staged {
		if err := file.commit(); err != nil {
			err = fmt.Errorf("cannot replace %s, so the other changes were undone: %w", changes[i].New.Path, err)
			return errors.Join(err, undo(root, changes[:i]))
		}
	}
	return nil
}

// undo restores the old state of changes that were made, last first.
func undo(root string, done []Change) error {
	var errs []error
	for _, c := range slices.Backward(done) {
		file, err := stage(root, c.Old)
		if err == nil {
			err = file.commit()
		}
		file.discard(root)
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

// A stagedFile is a change that one rename or one removal will complete.
type stagedFile struct {
	target string
	// temporary is a file beside target with the new content, or "" if target is to be deleted.
	temporary string
}

// stage writes a file's content beside its place. The caller must discard the result, even after an error.
func stage(root string, file File) (stagedFile, error) {
	staged := stagedFile{target: filepath.Join(root, filepath.FromSlash(file.Path))}
	if file.Absent {
		return staged, nil
	}
	if resolved, err := filepath.EvalSymlinks(staged.target); err == nil {
		staged.target = resolved // a link stays a link
	}
	dir := filepath.Dir(staged.target)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return staged, err
	}
	staged.temporary = filepath.Join(dir, ".lockstep-"+rand.Text())
	if err := os.WriteFile(staged.temporary, file.Content, 0o666); err != nil {
		return staged, err
	}
	if info, err := os.Stat(staged.target); err == nil {
		return staged, os.Chmod(staged.temporary, info.Mode().Perm())
	}
	return staged, nil
}

// commit replaces or deletes the target.
func (s stagedFile) commit() error {
	if s.temporary == "" {
		return os.Remove(s.target)
	}
	return os.Rename(s.temporary, s.target)
}

// discard removes what is left of the staging, and the folders that are now empty.
func (s stagedFile) discard(root string) {
	if s.temporary != "" {
		_ = os.Remove(s.temporary) // gone already if it was committed
	}
	for dir := filepath.Dir(s.target); len(dir) > len(root); dir = filepath.Dir(dir) {
		if info, err := os.Lstat(dir); err != nil || !info.IsDir() || os.Remove(dir) != nil {
			return
		}
	}
}
