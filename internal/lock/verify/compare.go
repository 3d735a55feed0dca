package verify

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/lock/offline"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// A comparison is the outcome of comparing a copy with one tree.
type comparison struct {
	// differences has one line for each path that differs and is not waived.
	differences []string
	// waived counts the paths that differ and are waived.
	waived int
	// rewritten counts those that differ just as the package's own CMake build has made them differ for its record.
	rewritten int
}

// compare compares a copy, whose listing is got, with the wanted listing. The patterns in waived excuse paths,
// and so do the records.
func compare(want, got srctree.Listing, c Copy, waived workspace.Globs, records []*buildfile.Record) comparison {
	names := slices.AppendSeq(slices.Collect(maps.Keys(want)), maps.Keys(got))
	slices.Sort(names)
	var result comparison
	for _, name := range slices.Compact(names) {
		how := difference(want[name], got[name], filepath.Join(c.Dir, name))
		isLeftover := how == added && c.Foreign && offline.IsCPMUtilLeftover(name)
		rewrites := func(record *buildfile.Record) bool { return record.Rewrites(name, got[name].SHA256) }
		switch {
		case how == "" || isLeftover:
		case slices.ContainsFunc(records, rewrites):
			result.rewritten++
		case waived.Covers(name):
			result.waived++
		default:
			result.differences = append(result.differences, quoteIfUnprintable(name)+": "+how)
		}
	}
	return result
}

// added is the difference of a path that only the copy has.
const added = "added"

// difference says how a file differs from the wanted one, or returns "". An item with no kind does not exist.
func difference(want, got srctree.Item, file string) string {
	switch {
	case want == got:
		return ""
	case want.Kind == "":
		return added
	case got.Kind == "":
		return "missing"
	case want.Kind == srctree.Link && got.Kind == srctree.Link:
		return "the link has another target"
	case want.Kind == srctree.Link:
		return "a file in place of a link"
	case got.Kind == srctree.Link:
		return "a link in place of a file"
	case want.SHA256 != got.SHA256:
		content, _ := os.ReadFile(file) // it was read a moment ago
		if srctree.SHA256(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))) == want.SHA256 {
			return "only the line ends differ; git's core.autocrlf does this, so turn it off and fetch again"
		}
		if srctree.SHA256(srctree.LFSPointer(content)) == want.SHA256 {
			return "Git LFS has replaced its pointer; fetch again with GIT_LFS_SKIP_SMUDGE=1"
		}
		return "changed"
	case runtime.GOOS == "windows": // it has no run bits
		return ""
	case got.Kind == srctree.Executable:
		return "the run bit is set"
	}
	return "the run bit is missing"
}

// quoteIfUnprintable quotes a name that has a character which Go would escape, and leaves any other as it is.
func quoteIfUnprintable(name string) string {
	if quoted := strconv.Quote(name); quoted[1:len(quoted)-1] != name {
		return quoted
	}
	return name
}
