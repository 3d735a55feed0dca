package pins

import (
	"crypto/sha256"
	"hash/fnv"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// An Effect sums up what a series of patches does, so that two series can be compared with ==.
// That of no change is the zero value.
type Effect struct {
	// Exact is a hash of all but descriptions, time stamps, stripped folders and the line ends of a checkout.
	Exact [sha256.Size]byte
	// Edits is a hash of just the lines that are added or removed, in any order and place.
	Edits uint64
}

// effectOf returns the effect of patches that are applied in order.
func effectOf(patches ...Patch) Effect {
	var effect Effect
	// normalized has each line that counts, after a letter that tells its kind.
	var normalized []byte
	add := func(letter byte, text string) {
		normalized = append(append(append(normalized, letter), text...), '\n')
	}
	lineHash := fnv.New64a()
	for _, patch := range patches {
		// A "diff" line counts only if no "---" line follows it. It is then all
		// that names the file, which is binary or has only its mode changed.
		pendingDiff := ""
		addPendingDiff := func() {
			if from, to, ok := gitDiffNames(pendingDiff); ok {
				add('d', strippedPath(from, patch.Strip)+" "+strippedPath(to, patch.Strip))
			} else if strings.HasPrefix(pendingDiff, "diff --git ") {
				add('d', pendingDiff)
			}
		}
		text, _ := input.Decode(patch.Content)
		for kind, line := range patchLines(strings.TrimRight(string(input.NormalizeLineEnds(text)), "\n")) {
			line = strings.TrimSuffix(line, "\n")
			switch {
			case kind == diffLine:
				addPendingDiff()
				pendingDiff = strings.TrimSuffix(line, "\r")
			case kind == oldNameLine || kind == newNameLine:
				add('f', strippedPath(strings.TrimSuffix(line[4:], "\r"), patch.Strip))
				pendingDiff = ""
			case kind == hunkLine:
				ranges, _, _ := strings.Cut(line[3:], "@@")
				add('h', ranges)
			case kind == contentLine && !strings.HasPrefix(line, "index "):
				add('c', line)
				if line != "" && line[0] != ' ' {
					// A sum of the lines' hashes does not depend on their order.
					lineHash.Reset()
					lineHash.Write(normalized[len(normalized)-len(line)-1:])
					effect.Edits += lineHash.Sum64()
				}
			}
		}
		addPendingDiff()
	}
	if normalized != nil {
		effect.Exact = sha256.Sum256(normalized)
	}
	return effect
}

// strippedPath returns the path in the tree that a name in a patch stands for.
func strippedPath(name string, strip int) string {
	name, _, _ = strings.Cut(name, "\t")
	name = strings.Trim(name, `"`)
	// The level may be missing or 0. Then git's prefixes are the best sign that it is 1.
	if strings.HasPrefix(name, "a/") || strings.HasPrefix(name, "b/") {
		strip = max(strip, 1)
	}
	return path.Clean(replaceFolders(name, "", strip))
}
