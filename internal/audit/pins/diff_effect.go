package pins

import (
	"crypto/sha256"
	"hash/fnv"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A Patch is a patch file.
type Patch struct {
	File    string
	Content []byte
	// Strip is the number of leading folders to drop from its paths.
	Strip int
}

// An Effect sums up what a series of patches does. That of no change is the zero value.
type Effect struct {
	// Exact covers all but descriptions, time stamps, stripped folders and the line ends of a checkout.
	Exact [sha256.Size]byte
	// Edits covers just the lines that are added or removed, in any order and place.
	Edits uint64
}

// effectOf returns the effect of patches that are applied in order.
func effectOf(patches ...Patch) Effect {
	var effect Effect
	var exact []byte
	add := func(mark byte, text string) { exact = append(append(append(exact, mark), text...), '\n') }
	edit := fnv.New64a()
	for _, patch := range patches {
		// Nothing but its "diff" line names a binary file, or one whose mode changes.
		unnamed := ""
		nameLast := func() {
			if from, to, ok := gitNames(unnamed); ok {
				add('d', stripped(from, patch.Strip)+" "+stripped(to, patch.Strip))
			} else if strings.HasPrefix(unnamed, "diff --git ") {
				add('d', unnamed)
			}
		}
		text, _ := input.Decode(patch.Content)
		for k, line := range lines(strings.TrimRight(string(input.NormalizeLineEnds(text)), "\n")) {
			switch line = strings.TrimSuffix(line, "\n"); {
			case k == diffCommand:
				nameLast()
				unnamed = strings.TrimSuffix(line, "\r")
			case k == oldName || k == newName:
				add('f', stripped(strings.TrimSuffix(line[4:], "\r"), patch.Strip))
				unnamed = ""
			case k == hunkStart:
				ranges, _, _ := strings.Cut(line[3:], "@@")
				add('h', ranges)
			case k == content && !strings.HasPrefix(line, "index "):
				if add('c', line); line != "" && line[0] != ' ' {
					edit.Reset()
					edit.Write(exact[len(exact)-len(line)-1:])
					effect.Edits += edit.Sum64()
				}
			}
		}
		nameLast()
	}
	if exact != nil {
		effect.Exact = sha256.Sum256(exact)
	}
	return effect
}

func stripped(name string, strip int) string {
	name, _, _ = strings.Cut(name, "\t")
	// Without a strip level for each side, git's prefixes are the best sign of one.
	if name = strings.Trim(name, `"`); strings.HasPrefix(name, "a/") || strings.HasPrefix(name, "b/") {
		strip = max(strip, 1)
	}
	return path.Clean(respell(name, "", strip))
}
