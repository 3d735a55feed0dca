package pins

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// A Patch is a patch file that a declaration lists.
type Patch struct {
	// File is its path from the tree's root, or words that stand for a manifest's inline patch.
	File    string
	Content []byte
	// Strip is the number of leading folders to drop from its paths. It is -1 if patch runs without -p.
	Strip int
}

// maxPatchBytes bounds all the patches that hand-written pins list. Each use of one counts.
const maxPatchBytes = 16 << 20

// addPatch reads a patch and adds it to the declaration, or else says in the PatchDoubt why it cannot.
// written is the patch as the declaration spells it, and file is its path from the tree's root.
func (s *scanner) addPatch(d *Declaration, written, file string, strip int) {
	if !partial.Known(written) {
		d.PatchDoubt = cannotEvaluate(written)
		return
	}
	var patch input.File
	err := fs.ErrInvalid
	if s.patchBytes <= maxPatchBytes && fs.ValidPath(file) {
		patch, err = input.Read(s.ws.FS, file, maxPatchBytes)
	}
	s.patchBytes += len(patch.Data) + 1<<10
	name := "the patch " + strings.TrimPrefix(written, cmakeeval.Root+"/")
	switch {
	case s.patchBytes > maxPatchBytes:
		d.PatchDoubt = fmt.Sprintf("the project's patches come to more than the limit of %d MiB", maxPatchBytes>>20)
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid):
		d.PatchDoubt = name + " is not a file of this project"
	case err != nil:
		d.PatchDoubt = fmt.Sprintf("%s cannot be read, since %v", name, err)
	case !input.Check(patch, input.UTF8Program("a patch program"), "", s.diagnostics):
	case effectOf(Patch{Content: patch.Text}) == Effect{}:
		// Bazel's own patcher passes over such a file, and git refuses it.
		d.PatchDoubt = name + " is empty, or no patch"
	default:
		d.Patches = append(d.Patches, Patch{File: file, Content: patch.Text, Strip: strip})
	}
}
