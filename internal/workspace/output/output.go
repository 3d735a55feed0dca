// Package output is the one place that writes a project's files, or shows how
// they would change.
package output

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"strings"

	"github.com/aymanbagabas/go-udiff"
	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A File is the wanted state of one path.
type File struct {
	// Path is from the project's root, with forward slashes.
	Path    string
	Content []byte
	// Absent means that the file is to be deleted.
	Absent bool
	// Exact means that the line ends matter, as in a patch, so that Compare does not excuse converted ones.
	Exact bool
}

// A Change is a file whose state on disk is not the wanted one.
type Change struct {
	Old, New File
}

// Compare returns the changes that give the wanted files. Line ends that
// core.autocrlf converted are not a change, except in an exact file.
func Compare(fsys fs.FS, wanted []File) ([]Change, error) {
	found := make([]*Change, len(wanted))
	workers := runtime.GOMAXPROCS(0)
	var group errgroup.Group
	// With n workers, each takes every nth file, and stops at its first error.
	for worker := range workers {
		group.Go(func() (err error) {
			for i := worker; i < len(wanted) && err == nil; i += workers {
				found[i], err = compare(fsys, wanted[i])
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	var changes []Change
	for _, change := range found {
		if change != nil {
			changes = append(changes, *change)
		}
	}
	return changes, nil
}

// compare returns the change that one file needs, or nil if it is as wanted.
func compare(fsys fs.FS, file File) (*Change, error) {
	// The limit leaves room for every line end to have been converted to CRLF.
	content, err := input.Bytes(fsys, file.Path, max(input.MaxMade, 2*int64(len(file.Content))))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot read %s: %w; move it away", file.Path, err)
	}
	old := File{Path: file.Path, Content: content, Absent: err != nil}
	same := bytes.Equal(content, file.Content)
	if !same && !file.Exact {
		same = bytes.Equal(input.NormalizeLineEnds(content), file.Content)
	}
	if same && old.Absent == file.Absent {
		return nil, nil
	}
	return &Change{old, file}, nil
}

// Verb returns "create", "update" or "delete".
func (c Change) Verb() string {
	switch {
	case c.Old.Absent:
		return "create"
	case c.New.Absent:
		return "delete"
	}
	return "update"
}

// Diff returns the changes as one unified diff. Like Gazelle's, it applies with "patch -p0".
func Diff(changes []Change) string {
	var text strings.Builder
	for _, c := range changes {
		diff := udiff.Unified(c.Old.diffName(), c.New.diffName(), string(c.Old.Content), string(c.New.Content))
		if diff == "" { // an empty file is created or deleted
			diff = "--- " + c.Old.diffName() + "\n+++ " + c.New.diffName() + "\n"
		}
		text.WriteString(diff)
	}
	return text.String()
}

// diffName returns the file's name in the header of a diff.
func (f File) diffName() string {
	if f.Absent {
		return "/dev/null"
	}
	return f.Path
}
