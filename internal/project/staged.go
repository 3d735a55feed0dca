package project

import (
	"io/fs"
	"slices"
	"strings"
	"testing/fstest"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// WithFiles returns a project whose Workspace shows some files as they will be once they are written.
// It shares its settings and its lock with this one.
func (p *Project) WithFiles(files []output.File) *Project {
	if len(files) == 0 {
		return p
	}
	fsys := stagedFS{disk: p.Workspace.FS, staged: fstest.MapFS{}, deleted: map[string]bool{}}
	for _, file := range files {
		fsys.deleted[file.Path] = file.Absent
		if !file.Absent {
			fsys.staged[file.Path] = &fstest.MapFile{Data: file.Content}
		}
	}
	staged := *p
	staged.early = nil
	staged.Workspace = workspace.Open(fsys)
	return &staged
}

// A stagedFS shows files that are not written yet in place of those on a disk.
type stagedFS struct {
	disk    fs.FS
	staged  fstest.MapFS
	deleted map[string]bool
}

func (s stagedFS) Open(name string) (fs.File, error) {
	switch {
	case s.deleted[name]:
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	case s.staged[name] != nil:
		return s.staged.Open(name)
	}
	return s.disk.Open(name)
}

func (s stagedFS) ReadDir(dir string) ([]fs.DirEntry, error) {
	entries, _ := s.staged.ReadDir(dir)
	onDisk, err := fs.ReadDir(s.disk, dir)
	if err != nil && entries == nil {
		return nil, err
	}
	entries = slices.DeleteFunc(append(entries, onDisk...), func(entry fs.DirEntry) bool {
		return s.deleted[dir+"/"+entry.Name()]
	})
	// Of two entries with one name, the staged one comes first and stays.
	slices.SortStableFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return slices.CompactFunc(entries, func(a, b fs.DirEntry) bool { return a.Name() == b.Name() }), nil
}
