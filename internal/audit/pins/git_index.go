package pins

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"io/fs"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// readGitIndex returns the bytes of a checkout's index. It returns nil if there is none, or if
// the repository uses SHA-256, whose entries have another layout.
func readGitIndex(fsys fs.FS) []byte {
	dir := ".git"
	// In a linked work tree or a submodule, .git is a file that names the folder.
	if link := input.Optional(fsys, dir); link != nil {
		dir = strings.TrimSpace(strings.TrimPrefix(string(link), "gitdir:"))
	}
	if bytes.Contains(input.Optional(fsys, path.Join(dir, "config")), []byte("objectformat = sha256")) {
		return nil
	}
	index, _ := input.Bytes(fsys, path.Join(dir, "index"), input.MaxMade) // an exported tree has none
	return index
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

// gitlinks returns the commit of each submodule in an index by its path, and whether those are all.
// It returns none for an index that it cannot read.
func gitlinks(index []byte) (map[string]string, bool) {
	if len(index) < indexHeaderSize || string(index[:4]) != "DIRC" {
		return nil, false
	}
	version := binary.BigEndian.Uint32(index[4:])
	count := binary.BigEndian.Uint32(index[8:])
	rest := index[indexHeaderSize:]
	commits := map[string]string{}
	complete := true
	var name []byte
	for range count {
		if len(rest) < nameOffset+4 || version < 2 || version > 4 {
			return nil, false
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
			return nil, false
		}
		name = append(name[:kept], rest[start:start+length]...)
		if mode := binary.BigEndian.Uint32(rest[modeOffset:]); mode == gitlinkMode && flags&stageFlags == 0 {
			commits[string(name)] = hex.EncodeToString(rest[idOffset:flagsOffset])
		} else if mode == gitlinkMode || mode == folderMode {
			complete = false // a conflict, or a sparse folder
		}
		size := start + length + 1
		if version < 4 {
			size = (size + 7) &^ 7 // the entry is padded to a multiple of 8
		}
		rest = rest[min(size, len(rest)):]
	}
	// A split index, which has the "link" extension, keeps most entries in another file.
	return commits, complete && !bytes.Contains(rest, []byte("link"))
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
