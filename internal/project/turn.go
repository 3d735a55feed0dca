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
// The turn is a lock on a file in the user's cache. Generating needs no cache, so a run
// goes on with no turn if there is none, or none in which a file can be made and locked.
func TakeTurn(ctx context.Context, root string, notify func(line string)) (release func(), err error) {
	if resolved, err := filepath.EvalSymlinks(root); err == nil {
		root = resolved
	}
	turn := flock.New(turnFile(root))
	if taken, err := turn.TryLock(); err == nil && !taken {
		notify("waiting for another run of lockstep in this project")
		if _, err := turn.TryLockContext(ctx, 100*time.Millisecond); err != nil {
			return nil, fmt.Errorf("cannot lock %s: %w", turn.Path(), err)
		}
	}
	return func() { _ = turn.Unlock() }, nil
}

// turnFile returns the path of the file to lock for a project, or "" if its folder cannot be made.
func turnFile(root string) string {
	cache, err := workspace.CacheDir()
	dir := filepath.Join(cache, "turns")
	if err != nil || os.MkdirAll(dir, 0o777) != nil {
		return ""
	}
	return filepath.Join(dir, fmt.Sprintf("%x", sha256.Sum256([]byte(root))))
}
