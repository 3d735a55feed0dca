package store

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// A gitlink is a submodule as its parent names it.
type gitlink struct{ path, commit, url string }

// gitlinks returns the submodules that a commit holds itself. It refuses a tree that is past a limit.
func gitlinks(ctx context.Context, c Commit) ([]gitlink, error) {
	var tree treeListing
	// Sizes take git ten times as long to list, so the names are counted first.
	var names srctree.Quota
	err := inCommit(c, "ls-tree", "-r", "--name-only", "-z", c.ID).Scan(ctx, 0, func(name string) error { return names.Add(name, 0, false) })
	if err == nil {
		err = inCommit(c, "ls-tree", "-r", "-l", "-z", c.ID).Scan(ctx, 0, tree.add)
	}
	switch {
	case command.Failed(err):
		return nil, fmt.Errorf("the cache's copy of the commit is damaged; delete %s:%s", c.Dir, command.Indent(err))
	case err != nil:
		return nil, fmt.Errorf("cannot check out %s: %w", c.ID, err)
	case len(tree.links) == 0:
		return nil, nil
	}
	// Of the sections that have one path, the last counts.
	sections, urls := map[string]string{}, map[string]string{}
	err = inCommit(c, "config", "--blob", c.ID+":.gitmodules", "--no-includes", "--null", "--list").Scan(ctx, 0, func(setting string) error {
		name, value, _ := strings.Cut(setting, "\n")
		if section, ok := strings.CutSuffix(name, ".path"); ok {
			sections[value] = section
		} else if section, ok := strings.CutSuffix(name, ".url"); ok {
			urls[section] = value
		}
		return nil
	})
	if err != nil && !command.Failed(err) {
		return nil, err
	}
	for i, link := range tree.links {
		tree.links[i].url = urls[sections[link.path]]
	}
	return tree.links, nil
}

func inCommit(c Commit, args ...string) command.Command {
	return command.Command{Dir: c.Dir, Args: append([]string{"git", "--git-dir=."}, args...), Isolated: true}
}

// maxGitmodules is in bytes.
const maxGitmodules = 1 << 20

// A treeListing reads the records of "git ls-tree -l": mode, type, id, size, a tab and the path.
type treeListing struct {
	quota srctree.Quota
	links []gitlink
}

func (t *treeListing) add(record string) error {
	const linkMode, submoduleMode = "120000", "160000"
	head, path, _ := strings.Cut(record, "\t")
	fields := strings.Fields(head)
	if len(fields) != 4 {
		return fmt.Errorf("git lists %q, which is no entry of a tree", record)
	}
	size, _ := strconv.ParseUint(fields[3], 10, 64) // a submodule has "-"
	switch {
	case path == ".gitmodules" && size > maxGitmodules:
		return srctree.Excess(fmt.Sprintf("its .gitmodules has more than %d MiB", maxGitmodules>>20))
	case fields[0] == submoduleMode && len(t.links) == maxSubmodules:
		return errTooManySubmodules
	case fields[0] == submoduleMode:
		t.links = append(t.links, gitlink{path: path, commit: fields[2]})
	}
	return t.quota.Add(path, size, fields[0] == linkMode)
}
