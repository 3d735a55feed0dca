package project

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// TakeTurn waits until no other run is writing to the project at root, and calls notify if it
// has to. A writer takes the turn before [Open] and releases it after its last write, since
// it could otherwise replace another run's files with what it made from older ones.
//
// The turn is a lock on a file in the user's cache. Generating needs no cache, so a
// user who has none that can be written goes on with no turn.
func TakeTurn(ctx context.Context, root string, notify func(line string)) (release func(), err error) {
	if resolved, err := filepath.EvalSymlinks(root); err == nil {
		root = resolved
	}
	file, found := turnFile(root)
	if !found {
		return func() {}, nil
	}
	turn := flock.New(file)
	taken, err := turn.TryLock()
	if err == nil && !taken {
		notify("waiting for another run of lockstep in this project")
		_, err = turn.TryLockContext(ctx, 100*time.Millisecond)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", file, err)
	}
	return func() { _ = turn.Unlock() }, nil
}

// turnFile returns the path of the file to lock for a project, and whether it could make that file.
func turnFile(root string) (string, bool) {
	cache, err := workspace.CacheDir()
	if err != nil {
		return "", false
	}
	file := filepath.Join(cache, "turns", fmt.Sprintf("%x", sha256.Sum256([]byte(root))))
	if os.MkdirAll(filepath.Dir(file), 0o777) != nil {
		return "", false
	}
	opened, err := os.OpenFile(file, os.O_CREATE|os.O_RDONLY, 0o600)
	return file, err == nil && opened.Close() == nil
}
