package srctree

import (
	"fmt"
	"strings"
)

// These are the limits on one tree. The largest real sources, such as LLVM's, have 2 GiB in 200,000 files.
const (
	MaxBytes   = 32 << 30
	MaxEntries = 1_000_000
	maxLinks   = 100_000
	// maxPathBytes bounds a path and a link's target, and maxDepth the parts of a path.
	maxPathBytes = 2048
	maxDepth     = 128

	// An archive may unpack to maxRatio times its size, or to ratioFreeBytes if that is more.
	// Source code unpacks to about ten times its size.
	maxRatio       = 200
	ratioFreeBytes = 2 << 30
)

// An Excess is the error for an input that is past a limit. Its text says what there is too much of.
type Excess string

func (e Excess) Error() string { return string(e) + ", which is past lockstep's limit" }

// A Quota limits the size of a tree, from an archive or from git. Callers count what a header or a
// listing declares, before they write it. The zero value is for a tree that is not from an archive.
type Quota struct {
	// Packed is the size of the archive.
	Packed int64

	bytes, entries, links uint64
}

// Add counts an entry with the size of its content. It returns an [Excess] if a limit is passed.
func (q *Quota) Add(name string, size uint64, isLink bool) error {
	q.entries++
	if isLink {
		q.links++
	}
	switch {
	case len(name) > maxPathBytes:
		return Excess(fmt.Sprintf("the path %.60q... has more than %d bytes", name, maxPathBytes))
	case strings.Count(strings.Trim(name, "/"), "/") >= maxDepth:
		return Excess(fmt.Sprintf("the path %.60q... has more than %d parts", name, maxDepth))
	case isLink && size > maxPathBytes:
		return Excess(fmt.Sprintf("the link %q has a target of more than %d bytes", name, maxPathBytes))
	case q.links > maxLinks:
		return Excess(fmt.Sprintf("it has more than %d links", maxLinks))
	}
	if err := CheckEntries(q.entries); err != nil {
		return err
	}
	return q.Grow(size)
}

// Grow counts bytes, and no entry. It returns an [Excess] if a limit is passed.
func (q *Quota) Grow(size uint64) error {
	q.bytes += min(size, MaxBytes+1) // so that a huge size cannot overflow the sum
	switch {
	case q.bytes > MaxBytes:
		return Excess(fmt.Sprintf("it holds more than %d GiB", MaxBytes>>30))
	case q.Packed > 0 && q.bytes > max(ratioFreeBytes, maxRatio*uint64(q.Packed)):
		const tooDense = "it holds more than %d GiB and more than %d times its own size"
		return Excess(fmt.Sprintf(tooDense, ratioFreeBytes>>30, maxRatio))
	}
	return nil
}

// CheckEntries refuses a number of entries that is too large.
func CheckEntries(count uint64) error {
	if count > MaxEntries {
		return Excess(fmt.Sprintf("it has more than %d entries", MaxEntries))
	}
	return nil
}
