package edit

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// A WorkCopy is a folder with the tree, and beside it a git repository that holds
// the tree as it was. It is outside the project, where neither build sees it.
type WorkCopy struct {
	// root holds both, as "tree" and "git".
	root    string
	tree    *plan.Tree
	fetcher *fetch.Fetcher
}

// Dir returns the folder to edit.
func (c WorkCopy) Dir() string { return filepath.Join(c.root, "tree") }

// Exists reports whether the copy has been made.
func (c WorkCopy) Exists() bool {
	_, err := os.Stat(c.Dir())
	return err == nil
}

// Remove deletes the copy with its edits.
func (c WorkCopy) Remove(ctx context.Context) error {
	// Half a copy would look like edits.
	return output.Whole(ctx, "the editable copy was deleted", func() error { return os.RemoveAll(c.root) })
}

// rawBytes overrides the tree's own .gitattributes, by which git would convert files.
const rawBytes = "* -text -filter -ident !working-tree-encoding !eol !diff\n"

// Make fills the copy with its tree as both builds have it. It discards any earlier edits.
func (c WorkCopy) Make(ctx context.Context) error {
	folder, err := c.fetcher.Tree(ctx, c.tree)
	if err != nil {
		return err
	}
	defer folder.Remove()
	if _, err := folder.Check(c.tree); err != nil {
		return err
	}
	scratch, remove, err := c.fetcher.Cache.Scratch(ctx)
	if err != nil {
		return err
	}
	// The copy is made elsewhere and then moved, so that an interrupted run leaves none.
	draft := WorkCopy{root: scratch}
	defer remove()
	if err := folder.MoveTo(draft.Dir()); err != nil {
		return err
	}
	if err := draft.commitTree(ctx); err != nil {
		return err
	}
	return output.Whole(ctx, output.Outcome("the editable copy in "+c.Dir()+" is complete"), func() error {
		if err := os.RemoveAll(c.root); err != nil {
			return err
		}
		return c.fetcher.Cache.Keep(context.WithoutCancel(ctx), output.Unseen, scratch, c.root)
	})
}

// commitTree makes the git repository, with the tree as its only commit.
func (c WorkCopy) commitTree(ctx context.Context) error {
	// Git would not look inside a submodule's checkout.
	err := filepath.WalkDir(c.Dir(), func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != ".git" {
			return err
		}
		err = os.RemoveAll(name)
		if err == nil && entry.IsDir() {
			return fs.SkipDir
		}
		return err
	})
	info := filepath.Join(c.root, "git", "info")
	attributes := filepath.Join(info, "attributes")
	err = errors.Join(err, os.MkdirAll(info, 0o777), os.WriteFile(attributes, []byte(rawBytes), 0o666))
	if err != nil {
		return err
	}
	commit := []string{
		"-c", "user.name=lockstep", "-c", "user.email=lockstep@invalid", "-c", "gc.auto=0",
		"commit", "--quiet", "--allow-empty", "--message=Start",
	}
	_, err = c.git(ctx, []string{"init", "--quiet", "--template="}, addAll, commit)
	return err
}

// addAll stages every file, even one that the tree's own .gitignore names.
var addAll = []string{"add", "--all", "--force"}

// diff returns the edits as a patch for "patch -p1" and "git apply".
func (c WorkCopy) diff(ctx context.Context) (string, error) {
	diff, err := c.git(ctx, addAll, []string{"diff", "--cached", "--binary", "--no-renames", "HEAD", "--"})
	if err == nil && diff == "" {
		err = fmt.Errorf("nothing has been edited in %s", c.Dir())
	}
	return diff + "\n", err
}

// git runs commands on the copy, and returns the output of the last.
func (c WorkCopy) git(ctx context.Context, commands ...[]string) (out string, err error) {
	for _, args := range commands {
		out, err = command.Git(ctx, c.Dir(), append([]string{"--git-dir=../git", "--work-tree=."}, args...)...)
		if err != nil {
			return "", fmt.Errorf("git fails in %s: %w", c.Dir(), err)
		}
	}
	return out, nil
}
