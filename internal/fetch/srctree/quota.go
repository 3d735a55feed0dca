package srctree

import (
	"fmt"
	"strings"
)

// This file limits the size of a tree, from an archive or from git. Callers
// count what a header or a listing declares, before they write it.

// The largest real sources, such as LLVM's, have 2 GiB in 200,000 files.
const (
	MaxBytes   = 32 << 30
	MaxEntries = 1_000_000
	MaxLinks   = 100_000
	// MaxPath is in bytes, for a path and for a link's target.
	MaxPath  = 2048
	MaxDepth = 128

	// Source code packs to a tenth or so. Any archive may give freeBytes.
	maxRatio  = 200
	freeBytes = 2 << 30
)

// An Excess is the error of a tree that is past a limit.
type Excess string

func (e Excess) Error() string { return string(e) + ", which is past lockstep's limit" }

// A Quota counts entries. The zero value is for a tree that is not from an archive.
type Quota struct {
	// Packed is the size of the archive.
	Packed int64

	bytes, entries, links uint64
}

// Add counts an entry with the size of its content.
func (t *Quota) Add(name string, size uint64, isLink bool) error {
	if t.entries++; isLink {
		t.links++
	}
	switch {
	case len(name) > MaxPath:
		return Excess(fmt.Sprintf("the path %.60q... has more than %d bytes", name, MaxPath))
	case strings.Count(strings.Trim(name, "/"), "/") >= MaxDepth:
		return Excess(fmt.Sprintf("the path %.60q... has more than %d parts", name, MaxDepth))
	case isLink && size > MaxPath:
		return Excess(fmt.Sprintf("the link %q has a target of more than %d bytes", name, MaxPath))
	case t.links > MaxLinks:
		return Excess(fmt.Sprintf("it has more than %d links", MaxLinks))
	}
	if err := CheckEntries(t.entries); err != nil {
		return err
	}
	return t.Grow(size)
}

// Grow counts bytes alone.
func (t *Quota) Grow(size uint64) error {
	t.bytes += min(size, MaxBytes+1)
	switch {
	case t.bytes > MaxBytes:
		return Excess(fmt.Sprintf("it holds more than %d GiB", MaxBytes>>30))
	case t.Packed > 0 && t.bytes > max(freeBytes, maxRatio*uint64(t.Packed)):
		return Excess(fmt.Sprintf("it holds more than %d GiB and more than %d times its own size", freeBytes>>30, maxRatio))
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
