package pins

import (
	"iter"
	"strconv"
	"strings"
)

// This file reads patches as loosely as the patch program does. go-gitdiff
// refuses many hand-edited ones, and drops the folders that -p counts.

// A kind is the part that a line has in a patch.
type kind int

const (
	// prose is a description or a signature, which changes nothing.
	prose kind = iota
	// command is a "diff" line, which starts a file.
	diffCommand
	oldName
	newName
	hunkStart
	// content is any other line of a file's part.
	content
)

// lines returns each line, with its line end, and its kind.
func lines(patch string) iter.Seq2[kind, string] {
	return func(yield func(kind, string) bool) {
		var oldLines, newLines int // what is left of the current hunk
		k, rest := prose, patch
		for line := range strings.Lines(patch) {
			rest = rest[len(line):]
			inHunk := oldLines > 0 && strings.IndexByte("- \r\n\\", line[0]) >= 0 || newLines > 0 && strings.IndexByte("+ \r\n\\", line[0]) >= 0
			if !inHunk {
				oldLines, newLines = 0, 0
			}
			switch {
			case inHunk:
				if k = content; line[0] != '+' && line[0] != '\\' {
					oldLines--
				}
				if line[0] != '-' && line[0] != '\\' {
					newLines--
				}
			case strings.HasPrefix(line, "diff "):
				k = diffCommand
			case strings.HasPrefix(line, "--- ") && strings.HasPrefix(rest, "+++ "):
				k = oldName
			case k == oldName:
				k = newName
			case k == prose && !strings.HasPrefix(line, "*** "): // that starts a context diff
			case strings.HasPrefix(line, "@@ "):
				oldRange, newRange, _ := strings.Cut(line[3:], " ")
				k, oldLines, newLines = hunkStart, rangeLength(oldRange), rangeLength(newRange)
			case strings.TrimRight(line, "\r\n") == "-- " && rest != "" && '0' <= rest[0] && rest[0] <= '9':
				k = prose // git's signature, with its version
			default:
				k = content
			}
			if !yield(k, line) {
				return
			}
		}
	}
}

// rangeLength reads the first word of a text such as "-12,3 +12,4".
func rangeLength(text string) int {
	word, _, _ := strings.Cut(text, " ")
	_, count, counted := strings.Cut(word, ",")
	if !counted {
		return 1
	}
	length, _ := strconv.Atoi(count) // the patch program reports a broken one
	return length
}

// AddsTrailingSpace reports whether a patch adds a line that ends in white space.
func AddsTrailingSpace(patch []byte) bool {
	for k, line := range lines(string(patch)) {
		if line = strings.TrimRight(line, "\r\n"); k == content && strings.HasPrefix(line, "+") && strings.TrimRight(line, " \t") != line {
			return true
		}
	}
	return false
}

// Restrip rewrites the paths of a patch, which is for some other -p, for -p1.
func Restrip(patch []byte, strip int) []byte {
	if strip == 1 {
		return patch
	}
	var out []byte
	for k, line := range lines(string(patch)) {
		text := strings.TrimRight(line, "\r\n")
		end := line[len(text):]
		switch from, to, isGit := gitNames(text); {
		case k == oldName:
			text = "--- " + respell(text[4:], "a/", strip)
		case k == newName:
			text = "+++ " + respell(text[4:], "b/", strip)
		case k == diffCommand && isGit:
			text = "diff --git " + respell(from, "a/", strip) + " " + respell(to, "b/", strip)
		}
		out = append(append(out, text...), end...)
	}
	return out
}

// gitNames splits a "diff --git" line. Names that have spaces can be told apart if they are equally long.
func gitNames(line string) (from, to string, ok bool) {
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

// respell puts a folder in the place of those that -p strips. The name may be quoted, or have a time stamp.
func respell(name, folder string, strip int) string {
	name, stamp, stamped := strings.Cut(name, "\t")
	if bare := strings.TrimPrefix(name, `"`); name != "/dev/null" {
		parts := strings.SplitN(bare, "/", min(max(strip, 0), len(bare))+1)
		name = name[:len(name)-len(bare)] + folder + parts[len(parts)-1]
	}
	if stamped {
		return name + "\t" + stamp
	}
	return name
}
