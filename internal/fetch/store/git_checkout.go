package store

import (
	"context"
	"fmt"
	"path"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// CheckOut writes modules into a folder that exists, as work trees.
// Each module must come after the one that holds it, as [Git.Modules] returns them.
func CheckOut(ctx context.Context, modules []Module, dir string) error {
	root, err := srctree.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, module := range modules {
		workTree := filepath.Join(dir, module.Path)
		// Going through root keeps a link in an earlier module from leading out of the folder.
		if err := root.MkdirAll(path.Clean(module.Path)); err != nil {
			return err
		}
		option := "--depth=1"
		if module.History {
			option = "--update-shallow"
		}
		for _, args := range [][]string{
			{"init", "--quiet"},
			{"fetch", "--quiet", "--no-tags", option, module.Dir, Branch},
			{"checkout", "--quiet", "--detach", module.ID, "--"},
		} {
			if _, err := command.Git(ctx, workTree, args...); err != nil {
				return fmt.Errorf("cannot check out %s: %w", module.ID, err)
			}
		}
	}
	return nil
}
