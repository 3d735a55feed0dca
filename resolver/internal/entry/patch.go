package entry

import (
	"io/fs"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

const (
	// maxPatchTotal bounds the bytes of all the patches that one format's manifests list.
	maxPatchTotal = 128 << 20
	// minPatchCost is the least that a patch counts for, since even a missing one takes system calls.
	minPatchCost = 2 << 10
)

// Patches reads the patches of a project, each file once.
type Patches struct {
	FS fs.FS
	// files holds each patch that has been read, by its path.
	files map[string]input.File
	// counted holds the uses whose sizes are in total. A file counts once for each use.
	counted map[patchUse]bool
	total   int64
}

// A patchUse is one item in a package's list of patches. It is the same when the
// entry is read again in another dialect.
type patchUse struct {
	file, key string
	index     int
}

// NewPatches returns a reader of the patches in a file system.
func NewPatches(fsys fs.FS) *Patches {
	return &Patches{FS: fsys, files: map[string]input.File{}, counted: map[patchUse]bool{}}
}

// Exhausted reports whether the patches are past their limit. The rest of an entry's would only repeat the error.
func (ps *Patches) Exhausted() bool { return ps.total > maxPatchTotal }

// Read returns the content of the patch that an entry lists at an index and a position.
// Faults go to the entry. The result is nil if the file is unreadable or the patches are too large.
func (ps *Patches) Read(e Entry, file string, index int, pos resolver.Position) []byte {
	use := patchUse{file: file, key: e.Package, index: index}
	if !ps.Exhausted() && !ps.counted[use] {
		ps.counted[use] = true
		cost := int64(minPatchCost)
		if info, err := fs.Stat(ps.FS, file); err == nil && info.Size() <= input.MaxMade {
			cost = max(cost, info.Size())
		}
		ps.total += cost
	}
	if ps.Exhausted() {
		e.Errorf(pos, "with this one, the patches come to more than the limit of %d MiB; fetch a patched source instead",
			maxPatchTotal>>20)
		return nil
	}
	patch, known := ps.files[file]
	if !known {
		var err error
		if patch, err = input.Read(ps.FS, file, input.MaxMade); err != nil {
			e.Errorf(pos, "cannot read the patch %s: %v; add the file, or take it off the list", file, err)
			return nil
		}
		ps.files[file] = patch
	}
	program := input.UTF8Program("a patch program")
	program.MarkWarning = "the byte-order mark hides the first line from patch and git; save the file as plain UTF-8"
	if !input.Check(patch, program, e.Package, e.Diagnostics) && e.ErrorCount != nil {
		*e.ErrorCount++
	}
	return patch.Data
}
