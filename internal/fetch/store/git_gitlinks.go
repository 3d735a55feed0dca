package store

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// A gitlink is a submodule as its parent's tree and .gitmodules name it.
type gitlink struct {
	path, commit string
	// url is "" if .gitmodules has none.
	url string
	// skipped reports "update = none", with which git leaves the submodule's folder empty.
	skipped bool
}

// gitlinks returns the submodules that a commit holds itself. It refuses a tree that is past a limit.
func gitlinks(ctx context.Context, c Commit) ([]gitlink, error) {
	var tree treeListing
	// Sizes take git ten times as long to list, so the names are counted first.
	var names srctree.Quota
	countName := func(name string) error { return names.Add(name, 0, false) }
	err := repositoryCommand(c, "ls-tree", "-r", "--name-only", "-z", c.ID).Scan(ctx, 0, countName)
	if err == nil {
		err = repositoryCommand(c, "ls-tree", "-r", "-l", "-z", c.ID).Scan(ctx, 0, tree.add)
	}
	switch {
	case command.Failed(err):
		return nil, fmt.Errorf("the cache's copy of the commit is damaged; delete %s:%s", c.Dir, command.Indent(err))
	case err != nil:
		return nil, fmt.Errorf("cannot check out %s: %w", c.ID, err)
	case len(tree.links) == 0:
		return nil, nil
	}
	// If several sections of .gitmodules have the same path, the last counts.
	sectionByPath := map[string]string{}
	settings := map[string]string{}
	listSettings := repositoryCommand(c, "config", "--blob", c.ID+":.gitmodules", "--no-includes", "--null", "--list")
	err = listSettings.Scan(ctx, 0, func(setting string) error {
		name, value, _ := strings.Cut(setting, "\n")
		if section, ok := strings.CutSuffix(name, ".path"); ok {
			sectionByPath[value] = section
		}
		settings[name] = value
		return nil
	})
	// A missing or broken .gitmodules leaves the URLs empty, which [gitlink.fault] reports.
	if err != nil && !command.Failed(err) {
		return nil, err
	}
	for i, link := range tree.links {
		section := sectionByPath[link.path]
		tree.links[i].url = settings[section+".url"]
		// Git wants a URL even for a submodule that it skips.
		tree.links[i].skipped = settings[section+".update"] == "none" && tree.links[i].url != ""
	}
	return tree.links, nil
}

// repositoryCommand returns an isolated git command in a commit's bare repository.
func repositoryCommand(c Commit, args ...string) command.Command {
	return command.Command{Dir: c.Dir, Args: append([]string{"git", "--git-dir=."}, args...), Isolated: true}
}

// maxGitmodulesBytes bounds the .gitmodules file, whose settings are held in memory.
const maxGitmodulesBytes = 1 << 20

// A treeListing reads the records of "git ls-tree -l": mode, type, id, size, a tab and the path.
type treeListing struct {
	quota srctree.Quota
	links []gitlink
}

// add counts one record against the limits, and keeps it if it is a submodule.
func (t *treeListing) add(record string) error {
	const (
		symlinkMode   = "120000"
		submoduleMode = "160000"
	)
	head, path, _ := strings.Cut(record, "\t")
	fields := strings.Fields(head)
	if len(fields) != 4 {
		return fmt.Errorf("git lists %q, which is no entry of a tree", record)
	}
	mode := fields[0]
	size, _ := strconv.ParseUint(fields[3], 10, 64) // a submodule has "-"
	switch {
	case path == ".gitmodules" && size > maxGitmodulesBytes:
		return srctree.Excess(fmt.Sprintf("its .gitmodules has more than %d MiB", maxGitmodulesBytes>>20))
	case mode == submoduleMode && len(t.links) == maxSubmodules:
		return errTooManySubmodules
	case mode == submoduleMode:
		t.links = append(t.links, gitlink{path: path, commit: fields[2]})
	}
	return t.quota.Add(path, size, mode == symlinkMode)
}
