package pins

import (
	"iter"
	"strconv"
	"strings"
)

// This file reads patches as loosely as the patch program does. go-gitdiff
// refuses many hand-edited ones, and drops the folders that -p counts.

// A lineKind is the part that a line has in a patch.
type lineKind int

const (
	// proseLine is in a description or a signature, and changes nothing.
	proseLine lineKind = iota
	// diffLine starts with "diff ", and starts the changes to a file.
	diffLine
	// oldNameLine is the "--- " line, which names the file before the change.
	oldNameLine
	// newNameLine is the "+++ " line after it.
	newNameLine
	// hunkLine is the "@@ " line that starts a hunk.
	hunkLine
	// contentLine is any other line of the changes to a file.
	contentLine
)

// patchLines returns the kind of each line, and the line with its line end.
func patchLines(patch string) iter.Seq2[lineKind, string] {
	return func(yield func(lineKind, string) bool) {
		var oldLeft, newLeft int // how many lines the current hunk still has, on each side
		kind := proseLine        // that of the line before, until the switch has run
		rest := patch
		for line := range strings.Lines(patch) {
			rest = rest[len(line):]
			fitsOldSide := oldLeft > 0 && strings.IndexByte("- \r\n\\", line[0]) >= 0
			fitsNewSide := newLeft > 0 && strings.IndexByte("+ \r\n\\", line[0]) >= 0
			inHunk := fitsOldSide || fitsNewSide
			if !inHunk {
				oldLeft = 0
				newLeft = 0
			}
			switch {
			case inHunk:
				kind = contentLine
				// "\ No newline at end of file" counts on neither side.
				if line[0] != '+' && line[0] != '\\' {
					oldLeft--
				}
				if line[0] != '-' && line[0] != '\\' {
					newLeft--
				}
			case strings.HasPrefix(line, "diff "):
				kind = diffLine
			case strings.HasPrefix(line, "--- ") && strings.HasPrefix(rest, "+++ "):
				kind = oldNameLine
			case kind == oldNameLine:
				kind = newNameLine
			case kind == proseLine && !strings.HasPrefix(line, "*** "):
				// The prose goes on. "*** " would start a context diff.
			case strings.HasPrefix(line, "@@ "):
				kind = hunkLine
				oldRange, newRange, _ := strings.Cut(line[len("@@ "):], " ")
				oldLeft = rangeLength(oldRange)
				newLeft = rangeLength(newRange)
			case strings.TrimRight(line, "\r\n") == "-- " && rest != "" && '0' <= rest[0] && rest[0] <= '9':
				kind = proseLine // git's signature, with its version on the next line
			default:
				kind = contentLine
			}
			if !yield(kind, line) {
				return
			}
		}
	}
}

// rangeLength returns the number of lines in the first range of a text: 3 for "-12,3 +12,4".
func rangeLength(text string) int {
	word, _, _ := strings.Cut(text, " ")
	_, count, hasCount := strings.Cut(word, ",")
	if !hasCount {
		return 1
	}
	length, _ := strconv.Atoi(count) // the patch program reports a broken one
	return length
}

// AddsTrailingSpace reports whether a patch adds a line that ends in white space.
func AddsTrailingSpace(patch []byte) bool {
	for kind, line := range patchLines(string(patch)) {
		text := strings.TrimRight(line, "\r\n")
		if kind == contentLine && strings.HasPrefix(text, "+") && strings.TrimRight(text, " \t") != text {
			return true
		}
	}
	return false
}

// Restrip returns a patch that does with -p1 what the given one does with the given level.
// Only the paths differ. If the level is 1, it returns the same slice.
func Restrip(patch []byte, strip int) []byte {
	if strip == 1 {
		return patch
	}
	var out []byte
	for kind, line := range patchLines(string(patch)) {
		text := strings.TrimRight(line, "\r\n")
		lineEnd := line[len(text):]
		switch kind {
		case oldNameLine:
			text = "--- " + replaceFolders(text[4:], "a/", strip)
		case newNameLine:
			text = "+++ " + replaceFolders(text[4:], "b/", strip)
		case diffLine:
			if from, to, ok := gitDiffNames(text); ok {
				text = "diff --git " + replaceFolders(from, "a/", strip) + " " + replaceFolders(to, "b/", strip)
			}
		}
		out = append(out, text+lineEnd...)
	}
	return out
}

// gitDiffNames splits a "diff --git" line. Names that have spaces can be told apart if they are equally long.
func gitDiffNames(line string) (from, to string, ok bool) {
	names, ok := strings.CutPrefix(line, "diff --git ")
	if !ok || names == "" {
		return "", "", false
	}
	if strings.Count(names, " ") == 1 {
		return strings.Cut(names, " ")
	}
	middle := len(names) / 2
	return names[:middle], names[middle+1:], len(names)%2 == 1 && names[middle] == ' '
}

// replaceFolders puts one folder in the place of those that -p strips from a name.
// The name may be quoted, or have a time stamp after a tab.
func replaceFolders(name, folder string, strip int) string {
	name, stamp, hasStamp := strings.Cut(name, "\t")
	if name != "/dev/null" {
		unquoted := strings.TrimPrefix(name, `"`)
		quote := name[:len(name)-len(unquoted)]
		parts := strings.SplitN(unquoted, "/", min(max(strip, 0), len(unquoted))+1)
		name = quote + folder + parts[len(parts)-1]
	}
	if hasStamp {
		return name + "\t" + stamp
	}
	return name
}
