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
// content, or to nil if it would be deleted. A nil Prediction is no promise at all.
type Prediction map[string][]byte

// Predict says what Bazel's built-in patcher would make of a tree.
//
// That patcher is silently wrong on CRLF, a missing final newline, text that is
// not UTF-8, empty files, copies, links, quoted names and hunks with no context,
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
			if before, err = os.ReadFile(path); err != nil || !info.Mode().IsRegular() || !isPlainText(before) {
				return nil
			}
		}
		var after bytes.Buffer
		if _, twice := prediction[path]; twice || gitdiff.Apply(&after, bytes.NewReader(before), file) != nil || file.IsDelete != (after.Len() == 0) {
			return nil
		}
		prediction[path] = nil
		if !file.IsDelete {
			prediction[path] = after.Bytes()
		}
	}
	return prediction
}

// Holds reports whether the real program has left the predicted files.
func (p Prediction) Holds() bool {
	for path, want := range p {
		if got, err := os.ReadFile(path); (err != nil) != (want == nil) || !bytes.Equal(got, want) {
			return false
		}
	}
	return p != nil
}

func isPlainText(text []byte) bool {
	return utf8.Valid(text) && bytes.HasSuffix(text, []byte("\n")) && !bytes.ContainsAny(text, "\r\x00")
}

// oddLines start the lines to which Bazel's patcher gives a meaning of its own, or the wrong one.
var oddLines = []string{`\`, "old mode", "new mode", "rename ", "copy ", "similarity ", "GIT binary", "Binary files", "Index:", "***"}

// plainNames returns the path of each file, if the patch's headers can be read in only one way.
func plainNames(patch []byte, files []*gitdiff.File) ([]string, bool) {
	var olds, news []string
	gitHeaders, hunks := 0, 0
	for line := range strings.Lines(string(patch)) {
		name, _, _ := strings.Cut(strings.TrimSuffix(line[min(4, len(line)):], "\n"), "\t")
		switch {
		case strings.HasPrefix(line, "--- "):
			olds = append(olds, name)
		case strings.HasPrefix(line, "+++ "):
			news = append(news, name)
		case strings.HasPrefix(line, "diff --git "):
			gitHeaders++
		case strings.HasPrefix(line, "@@"):
			hunks++
		case strings.HasPrefix(line, "new file mode ") && line != "new file mode 100644\n",
			slices.ContainsFunc(oddLines, func(prefix string) bool { return strings.HasPrefix(line, prefix) }):
			return nil, false
		}
	}
	if len(files) == 0 || len(olds) != len(files) || len(news) != len(files) {
		return nil, false
	}
	// Bazel's patcher runs one file into the next unless a "diff --git" line parts them.
	if gitHeaders != len(files) && (gitHeaders != 0 || len(files) > 1) {
		return nil, false
	}

	names := make([]string, len(files))
	for i, file := range files {
		hunks -= len(file.TextFragments)
		_, old, _ := strings.Cut(olds[i], "/")
		_, name, _ := strings.Cut(news[i], "/")
		switch {
		case file.IsNew && olds[i] == "/dev/null":
		case file.IsDelete && news[i] == "/dev/null":
			name = old
		case file.IsNew || file.IsDelete || old != name:
			return nil, false
		}
		if names[i] = name; !fs.ValidPath(name) || !plan.IsPlainPath(olds[i]+news[i]) {
			return nil, false
		}
	}
	return names, hunks == 0
}

// hasPlainHunks reports whether each hunk has context, and line numbers that add up.
func hasPlainHunks(file *gitdiff.File) bool {
	if file.IsNew || file.IsDelete {
		return len(file.TextFragments) == 1
	}
	var shift int64
	for _, hunk := range file.TextFragments {
		if hunk.LeadingContext+hunk.TrailingContext == 0 || hunk.NewPosition != hunk.OldPosition+shift {
			return false
		}
		shift += hunk.NewLines - hunk.OldLines
	}
	return true
}
