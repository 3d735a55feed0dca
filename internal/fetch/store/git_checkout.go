package store

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
)

// CheckOut writes modules into a folder, as work trees.
func CheckOut(ctx context.Context, modules []Module, dir string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, module := range modules {
		at := filepath.Join(dir, module.Path)
		// The root follows no link of an earlier module out of the folder.
		if err := root.MkdirAll(filepath.Clean(module.Path), 0o777); err != nil {
			return err
		}
		depth := "--depth=1"
		if module.History {
			depth = "--update-shallow"
		}
		for _, args := range [][]string{
			{"init", "--quiet", "--template="},
			{"-c", "gc.auto=0", "-c", "maintenance.auto=false", "fetch", "--quiet", "--no-tags", depth, module.Dir, Branch},
			{"checkout", "--quiet", "--detach", module.ID, "--"},
		} {
			if _, err := command.Git(ctx, at, args...); err != nil {
				return fmt.Errorf("cannot check out %s: %w", module.ID, err)
			}
		}
	}
	return nil
}
