package project

import (
	"io/fs"
	"slices"
	"strings"
	"testing/fstest"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// Stage makes the later steps see files as they will be once they are written.
func (p *Project) Stage(files []output.File) {
	p.Workspace = workspace.Open(overlay(p.Workspace.FS, files))
}

// overlaid shows staged files over a disk.
type overlaid struct {
	disk    fs.FS
	staged  fstest.MapFS
	deleted map[string]bool
}

func overlay(disk fs.FS, files []output.File) fs.FS {
	if len(files) == 0 {
		return disk
	}
	o := overlaid{disk, fstest.MapFS{}, map[string]bool{}}
	for _, file := range files {
		if o.deleted[file.Path] = file.Absent; !file.Absent {
			o.staged[file.Path] = &fstest.MapFile{Data: file.Content}
		}
	}
	return o
}

func (o overlaid) Open(name string) (fs.File, error) {
	switch {
	case o.deleted[name]:
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	case o.staged[name] != nil:
		return o.staged.Open(name)
	}
	return o.disk.Open(name)
}

func (o overlaid) ReadDir(dir string) ([]fs.DirEntry, error) {
	entries, _ := o.staged.ReadDir(dir)
	onDisk, err := fs.ReadDir(o.disk, dir)
	if err != nil && entries == nil {
		return nil, err
	}
	entries = slices.DeleteFunc(append(entries, onDisk...), func(entry fs.DirEntry) bool { return o.deleted[dir+"/"+entry.Name()] })
	slices.SortStableFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return slices.CompactFunc(entries, func(a, b fs.DirEntry) bool { return a.Name() == b.Name() }), nil
}
