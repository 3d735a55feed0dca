package entry

import (
	"io/fs"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxPatchTotal bounds the bytes of all the patches that one format's manifests list.
const maxPatchTotal = 128 << 20

// Patches reads the patches of a project, each file once.
type Patches struct {
	FS     fs.FS
	files  map[string]patchFile
	listed map[listing]bool
	total  int64
}

type patchFile struct {
	content      []byte
	conflictLine int
}

// A listing is one use of a patch. Reading its entry again, in another dialect, adds none.
type listing struct {
	file, key string
	index     int
}

// NewPatches returns a reader of the patches in a file system.
func NewPatches(fsys fs.FS) *Patches {
	return &Patches{FS: fsys, files: map[string]patchFile{}, listed: map[listing]bool{}}
}

// Read returns the content of the patch that an entry lists at an index and a position.
func (ps *Patches) Read(e Entry, file string, index int, pos resolver.Position) []byte {
	if use := (listing{file, e.Package, index}); !ps.listed[use] {
		ps.listed[use] = true
		if info, err := fs.Stat(ps.FS, file); err == nil && info.Size() <= input.MaxMade {
			ps.total += info.Size()
		}
	}
	if ps.total > maxPatchTotal {
		e.Errorf(pos, "with this one, the patches come to more than the limit of %d MiB; fetch a patched source instead", maxPatchTotal>>20)
		return nil
	}
	patch, known := ps.files[file]
	if !known {
		content, err := input.Bytes(ps.FS, file, input.MaxMade)
		if err != nil {
			e.Errorf(pos, "cannot read the patch %s: %v; add the file, or take it off the list", file, err)
			return nil
		}
		patch = patchFile{content, input.ConflictLine(content)}
		ps.files[file] = patch
	}

	if patch.conflictLine > 0 {
		e.Errorf(resolver.Position{File: file, Line: patch.conflictLine}, input.Conflict)
	} else if encoding := input.DetectEncoding(patch.content); encoding.IsUTF16() {
		e.Warnf(resolver.Position{File: file, Line: 1}, "%s", input.UTF16("a patch program"))
	} else if encoding.HasMark() {
		e.Warnf(resolver.Position{File: file, Line: 1}, "the byte-order mark hides the first line from patch and git; save the file as plain UTF-8")
	}
	return patch.content
}
