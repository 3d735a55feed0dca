package fetch

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/bluekeyes/go-gitdiff/gitdiff"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// A Prediction maps each file that Bazel's patcher would touch to its new
// content, or to nil if it would be deleted. It is nil if the result is not certain.
type Prediction map[string][]byte

// Predict says what Bazel's built-in patcher would make of a tree.
//
// That patcher is silently wrong on CRLF, a missing final newline, text that is
// not UTF-8, empty files, copies, links, quoted names and insertions with no context,
// and some builds of it fail on a hunk at another line. So this predicts only
// for hunks that fit exactly into plain text files.
func Predict(dir string, patch []byte) Prediction {
	files, _, err := gitdiff.Parse(bytes.NewReader(patch))
	names, plain := plainNames(patch, files)
	if err != nil || !plain || !isPlainText(patch) {
		return nil
	}
	prediction := Prediction{}
	for i, file := range files {
		path := filepath.Join(dir, names[i])
		var before []byte
		info, err := os.Lstat(path)
		if file.IsNew != errors.Is(err, fs.ErrNotExist) || !hasPlainHunks(file) {
			return nil
		}
		if !file.IsNew {
			before, err = os.ReadFile(path)
			if err != nil || !info.Mode().IsRegular() || !isPlainText(before) {
				return nil
			}
		}
		var after bytes.Buffer
		err = gitdiff.Apply(&after, bytes.NewReader(before), file)
		_, patchedTwice := prediction[path]
		if err != nil || patchedTwice || file.IsDelete != (after.Len() == 0) {
			return nil
		}
		prediction[path] = nil
		if !file.IsDelete {
			prediction[path] = after.Bytes()
		}
	}
	return prediction
}

// Holds reports whether the real program has left the predicted files. It is false for a nil Prediction.
func (p Prediction) Holds() bool {
	for path, want := range p {
		got, err := os.ReadFile(path)
		isGone := err != nil
		if isGone != (want == nil) || !bytes.Equal(got, want) {
			return false
		}
	}
	return p != nil
}

func isPlainText(text []byte) bool {
	return utf8.Valid(text) && bytes.HasSuffix(text, []byte("\n")) && !bytes.ContainsAny(text, "\r\x00")
}

// specialLinePrefixes start the lines to which Bazel's patcher gives a meaning of its own, or the wrong one.
var specialLinePrefixes = []string{
	`\`, "old mode", "new mode", "rename ", "copy ", "similarity ", "GIT binary", "Binary files", "Index:", "***",
}

// plainNames returns the path of each file, if the patch's headers can be read in only one way.
func plainNames(patch []byte, files []*gitdiff.File) ([]string, bool) {
	var oldNames, newNames []string
	var gitHeaders, hunks int
	for line := range strings.Lines(string(patch)) {
		// In a "--- " or "+++ " line, the name ends at a tab or at the line's end.
		name, _, _ := strings.Cut(strings.TrimSuffix(line[min(4, len(line)):], "\n"), "\t")
		switch {
		case strings.HasPrefix(line, "--- "):
			oldNames = append(oldNames, name)
		case strings.HasPrefix(line, "+++ "):
			newNames = append(newNames, name)
		case strings.HasPrefix(line, "diff --git "):
			gitHeaders++
		case strings.HasPrefix(line, "@@"):
			hunks++
		case strings.HasPrefix(line, "new file mode ") && line != "new file mode 100644\n",
			slices.ContainsFunc(specialLinePrefixes, func(prefix string) bool { return strings.HasPrefix(line, prefix) }):
			return nil, false
		}
	}
	if len(files) == 0 || len(oldNames) != len(files) || len(newNames) != len(files) {
		return nil, false
	}
	// Bazel's patcher runs one file into the next unless a "diff --git" line parts them.
	isLoneBareDiff := gitHeaders == 0 && len(files) == 1
	if gitHeaders != len(files) && !isLoneBareDiff {
		return nil, false
	}

	names := make([]string, len(files))
	for i, file := range files {
		hunks -= len(file.TextFragments)
		_, old, _ := strings.Cut(oldNames[i], "/")
		_, name, _ := strings.Cut(newNames[i], "/")
		switch {
		case file.IsNew && oldNames[i] == "/dev/null":
		case file.IsDelete && newNames[i] == "/dev/null":
			name = old
		case file.IsNew || file.IsDelete || old != name:
			return nil, false
		}
		names[i] = name
		if !fs.ValidPath(name) || !plan.IsPlainPath(oldNames[i]+newNames[i]) {
			return nil, false
		}
	}
	// A hunk that is left over is one that the library did not see.
	return names, hunks == 0
}

// hasPlainHunks reports whether each hunk has lines on both sides, and line numbers that add up.
// The number of a side with no line is that of the line before, which Bazel's patcher misreads.
func hasPlainHunks(file *gitdiff.File) bool {
	if file.IsNew || file.IsDelete {
		return len(file.TextFragments) == 1
	}
	var shift int64
	for _, hunk := range file.TextFragments {
		if hunk.OldLines == 0 || hunk.NewLines == 0 || hunk.NewPosition != hunk.OldPosition+shift {
			return false
		}
		shift += hunk.NewLines - hunk.OldLines
	}
	return true
}
