package testhost

import (
	"encoding/binary"
	"encoding/hex"
	"maps"
	"slices"
)

// GitIndex returns a .git/index of version 2. Each path has the commit of a submodule, or "" for a file.
func GitIndex(entries map[string]string) []byte {
	index := binary.BigEndian.AppendUint32([]byte("DIRC\x00\x00\x00\x02"), uint32(len(entries)))
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		mode := uint32(0o100644)
		if entries[name] != "" {
			mode = 0o160000
		}
		id, _ := hex.DecodeString(entries[name])
		entry := make([]byte, (62+len(name)+8)&^7)
		binary.BigEndian.PutUint32(entry[24:], mode)
		copy(entry[40:60], id)
		copy(entry[62:], name)
		index = append(index, entry...)
	}
	return append(index, make([]byte, 20)...)
}
