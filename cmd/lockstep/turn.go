package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
)

// takeTurn waits until no other run is locking the project, which would lose one run's entries.
func takeTurn(cmd *cobra.Command, o *options) (release func(), err error) {
	root, err := o.root()
	if err != nil {
		return nil, err
	}
	c, err := store.OpenCache()
	if err != nil {
		return nil, err
	}
	file := c.Path("turns", srctree.SHA256([]byte(root)))
	if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
		return nil, err
	}
	turn := flock.New(file)
	taken, err := turn.TryLock()
	if err == nil && !taken {
		cmd.PrintErrln("waiting for another run of lockstep in this project")
		_, err = turn.TryLockContext(cmd.Context(), 100*time.Millisecond)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", file, err)
	}
	return func() { _ = turn.Unlock() }, nil
}
