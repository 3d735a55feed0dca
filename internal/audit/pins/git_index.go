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

func readIndex(fsys fs.FS) []byte {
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

// The layout of an entry, from gitformat-index(5).
const (
	modeOffset  = 24
	idOffset    = 40
	flagsOffset = 60
	nameOffset  = 62

	// maxPath keeps the names of version 4, each of which builds on the last, from growing without end.
	maxPath = 1 << 13

	gitlinkMode  = 0o160000
	extendedFlag = 0x4000
	stageFlags   = 0x3000
)

// gitlinks returns the commit of each submodule by its path, and whether those are all.
func gitlinks(index []byte) (map[string]string, bool) {
	if len(index) < 12 || string(index[:4]) != "DIRC" {
		return nil, false
	}
	version, count, rest := binary.BigEndian.Uint32(index[4:]), binary.BigEndian.Uint32(index[8:]), index[12:]
	commits, complete := map[string]string{}, true
	var name []byte
	for range count {
		if len(rest) < nameOffset+4 || version < 2 || version > 4 {
			return nil, false
		}
		flags, start, kept := binary.BigEndian.Uint16(rest[flagsOffset:]), nameOffset, 0
		if flags&extendedFlag != 0 {
			start += 2
		}
		if version == 4 {
			dropped, size := offsetNumber(rest[start:])
			start, kept = start+size, len(name)-dropped
		}
		length := bytes.IndexByte(rest[start:], 0)
		if length < 0 || kept < 0 || kept+length > maxPath {
			return nil, false
		}
		name = append(name[:kept], rest[start:start+length]...)
		if mode := binary.BigEndian.Uint32(rest[modeOffset:]); mode == gitlinkMode && flags&stageFlags == 0 {
			commits[string(name)] = hex.EncodeToString(rest[idOffset:flagsOffset])
		} else if mode == gitlinkMode || mode == 0o40000 {
			complete = false // a conflict, or a sparse folder
		}
		size := start + length + 1
		if version < 4 {
			size = (size + 7) &^ 7
		}
		rest = rest[min(size, len(rest)):]
	}
	// A split index keeps most entries in another file.
	return commits, complete && !bytes.Contains(rest, []byte("link"))
}

// offsetNumber reads git's variable-length number, and returns it with its size.
func offsetNumber(data []byte) (number, size int) {
	for size < min(len(data), 4) {
		c := data[size]
		if number, size = number<<7|int(c&0x7f), size+1; c&0x80 == 0 {
			break
		}
		number++
	}
	return number, size
}
