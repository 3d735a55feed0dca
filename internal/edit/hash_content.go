package edit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// Content says how the files of a download compare with those that its entry stood for.
type Content struct {
	Summary string
	// Differences has one line for each path that differs.
	Differences []string
}

// compareContent compares a download that has another hash with the lock's tree, and with the old archive if the
// cache has that. Only the lock tells of patches, and only the old archive of the files that a digest leaves out.
func (s *Session) compareContent(ctx context.Context, c Checked) Content {
	v := s.view(project.WithLock, c.Package.Name)
	if v.diagnostics.HasErrors() {
		return Content{Summary: "the files are not compared, since the entry has a fault; `lockstep check` names it"}
	}
	old := v.Plan.Only([]string{c.Package.Name})[0].SourceTree()
	archive := *old.Archive
	archive.Hash = c.Actual
	now := *old
	now.Archive = &archive

	// The server no longer has the old archive, and the new one has just been downloaded.
	cache := s.fetcher.CacheOnly()
	files, err := listFiles(ctx, cache, &now, nil)
	if err != nil {
		return Content{Summary: fmt.Sprintf("the download cannot be unpacked: %v", err)}
	}
	oldFiles, err := listFiles(ctx, cache, old, nil)
	hasOld := err == nil
	if hasOld && !maps.Equal(oldFiles, files) {
		return Content{"other files than in the old archive:", differences(oldFiles, files)}
	}
	switch {
	case old.Locked != nil:
		return compareWithLock(ctx, cache, old, &now, hasOld)
	case hasOld:
		return Content{Summary: "only repacked: it has the same files as the old archive"}
	}
	return Content{Summary: "the files cannot be compared, since neither the lock nor the cache has the old ones"}
}

// compareWithLock patches the new tree, and compares it with the locked one. hasOld
// reports that it is known to have the old archive's files, Bazel's own among them.
func compareWithLock(ctx context.Context, cache *fetch.Fetcher, locked, now *plan.Tree, hasOld bool) Content {
	files, err := listFiles(ctx, cache, now, now.Patches)
	if failed := new(fetch.PatchError); errors.As(err, &failed) {
		return Content{Summary: "other files than in the locked tree: " + failed.Patch.Name() + " no longer applies"}
	} else if err != nil {
		return Content{Summary: fmt.Sprintf("the files cannot be compared: %v", err)}
	}
	count := len(files)
	maps.DeleteFunc(files, func(name string, _ srctree.Item) bool { return srctree.IsBazelFile(name) })
	if files.Sum() == locked.Locked.Tree {
		summary := "only repacked: it unpacks and patches to the locked tree"
		if len(files) < count && !hasOld {
			summary += ", but the lock does not cover Bazel's own files, such as BUILD"
		}
		return Content{Summary: summary}
	}
	lockedFiles, err := cache.Listing(ctx, locked)
	if err != nil {
		return Content{Summary: "other files than in the locked tree; only a cache that has the old ones can name them"}
	}
	return Content{"other files than in the locked tree:", differences(lockedFiles, files)}
}

// listFiles lists a tree's source after some patches, with Bazel's own files.
func listFiles(ctx context.Context, f *fetch.Fetcher, tree *plan.Tree, patches []plan.Patch) (srctree.Listing, error) {
	source, err := f.Source(ctx, tree)
	if err != nil {
		return nil, err
	}
	folder, err := source.Patched(ctx, f.Cache.Temp(), patches)
	if err != nil {
		return nil, err
	}
	defer folder.Remove()
	return srctree.ListWithBazelFiles(folder.Dir)
}

// differences says of each path that differs whether it is added, missing or changed.
func differences(old, now srctree.Listing) []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(old)), maps.Keys(now))
	slices.Sort(names)
	var lines []string
	for _, name := range slices.Compact(names) {
		switch {
		case old[name].Kind == "":
			lines = append(lines, name+": added")
		case now[name].Kind == "":
			lines = append(lines, name+": missing")
		case old[name] != now[name]:
			lines = append(lines, name+": changed")
		}
	}
	return lines
}
