package workspace

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A GitIndex is what git tracks in a checkout. It is read without running git, which would obey the
// checkout's own configuration. It is empty if the root has no index that can be read.
type GitIndex struct {
	// Submodules has the commit of each submodule, by its path.
	Submodules map[string]string
	// Complete reports that there are no other submodules.
	Complete bool
	// paths are sorted, as git keeps them.
	paths []string
}

// GitIndex returns the index of the checkout at the root, which it reads on first use.
func (w *Workspace) GitIndex() *GitIndex {
	w.indexOnce.Do(func() { w.index = parseGitIndex(readGitIndex(w.FS)) })
	return &w.index
}

// IsEmpty reports whether git tracks nothing, or the index could not be read.
func (g *GitIndex) IsEmpty() bool { return len(g.paths) == 0 }

// Tracks reports whether git tracks a file, or any file in a folder.
func (g *GitIndex) Tracks(name string, isDir bool) bool {
	if !isDir {
		_, found := slices.BinarySearch(g.paths, name)
		return found
	}
	i, _ := slices.BinarySearch(g.paths, name+"/")
	return i < len(g.paths) && strings.HasPrefix(g.paths[i], name+"/")
}

// readGitIndex returns the bytes of a checkout's index. It returns nil if there is none, or if
// the repository uses SHA-256, whose entries have another layout.
func readGitIndex(fsys fs.FS) []byte {
	if hasGitSetting(fsys, "objectformat = sha256") {
		return nil
	}
	index, _ := input.Bytes(fsys, path.Join(gitDir(fsys), "index"), input.MaxMade) // an exported tree has none
	return index
}

// gitDir returns the path of git's own folder for the checkout at the root.
func gitDir(fsys fs.FS) string {
	// In a linked work tree or a submodule, .git is a file that names the folder.
	if link := input.Optional(fsys, ".git"); link != nil {
		return strings.TrimSpace(strings.TrimPrefix(string(link), "gitdir:"))
	}
	return ".git"
}

// hasGitSetting reports whether a checkout's configuration has a line, as git itself writes that.
func hasGitSetting(fsys fs.FS, line string) bool {
	dir := gitDir(fsys)
	// A linked work tree has the configuration of the main one.
	common := strings.TrimSpace(string(input.Optional(fsys, path.Join(dir, "commondir"))))
	return bytes.Contains(input.Optional(fsys, path.Join(dir, common, "config")), []byte(line))
}

// The layout of the index, from gitformat-index(5).
const (
	indexHeaderSize = 12

	// These are from the start of an entry.
	modeOffset  = 24
	idOffset    = 40
	flagsOffset = 60
	nameOffset  = 62

	gitlinkMode  = 0o160000
	folderMode   = 0o40000
	extendedFlag = 0x4000
	stageFlags   = 0x3000
)

// maxIndexPath keeps the names of version 4, each of which builds on the last, from growing without end.
const maxIndexPath = 1 << 13

// maxIndexPathBytes bounds the paths that are kept, which version 4 can make far longer than the file.
const maxIndexPathBytes = 256 << 20

// parseGitIndex returns an empty index for one that it cannot read.
func parseGitIndex(index []byte) GitIndex {
	if len(index) < indexHeaderSize || string(index[:4]) != "DIRC" {
		return GitIndex{}
	}
	version := binary.BigEndian.Uint32(index[4:])
	count := binary.BigEndian.Uint32(index[8:])
	rest := index[indexHeaderSize:]
	parsed := GitIndex{Submodules: map[string]string{}, Complete: true}
	pathBytes := 0
	var name []byte
	for range count {
		if len(rest) < nameOffset+4 || version < 2 || version > 4 {
			return GitIndex{}
		}
		flags := binary.BigEndian.Uint16(rest[flagsOffset:])
		start := nameOffset
		if flags&extendedFlag != 0 {
			start += 2
		}
		// In version 4, an entry says how much to drop from the last name, and has only what follows.
		kept := 0
		if version == 4 {
			dropped, size := gitVarint(rest[start:])
			start += size
			kept = len(name) - dropped
		}
		length := bytes.IndexByte(rest[start:], 0)
		if length < 0 || kept < 0 || kept+length > maxIndexPath {
			return GitIndex{}
		}
		name = append(name[:kept], rest[start:start+length]...)
		if pathBytes += len(name); pathBytes <= maxIndexPathBytes {
			parsed.paths = append(parsed.paths, string(name))
		}
		if mode := binary.BigEndian.Uint32(rest[modeOffset:]); mode == gitlinkMode && flags&stageFlags == 0 {
			parsed.Submodules[string(name)] = hex.EncodeToString(rest[idOffset:flagsOffset])
		} else if mode == gitlinkMode || mode == folderMode {
			parsed.Complete = false // a conflict, or a sparse folder
		}
		size := start + length + 1
		if version < 4 {
			size = (size + 7) &^ 7 // the entry is padded to a multiple of 8
		}
		rest = rest[min(size, len(rest)):]
	}
	// A split index, which has the "link" extension, keeps most entries in another file.
	parsed.Complete = parsed.Complete && !bytes.Contains(rest, []byte("link"))
	return parsed
}

// gitVarint reads git's variable-length number, and returns it with its size in bytes, which is at most 4.
func gitVarint(data []byte) (number, size int) {
	for _, c := range data[:min(len(data), 4)] {
		size++
		number = number<<7 | int(c&0x7f)
		if c&0x80 == 0 {
			break
		}
		number++
	}
	return number, size
}
