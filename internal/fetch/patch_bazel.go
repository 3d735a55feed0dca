package fetch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// PatchAsBazel applies a patch as Bazel's built-in patcher does, and returns the files that it has touched.
// It strips that many folders from each name. After an error the tree may be half patched.
//
// No program would do, since that patcher ends each line of a file that it touches with LF, skips
// binary patches, and takes no fuzz. A registry's patches go through it whatever it makes of them.
// Run bits are not kept.
func PatchAsBazel(dir string, patch []byte, strip int) ([]string, error) {
	edits, err := parseAsBazel(patch, strip)
	if err != nil {
		return nil, err
	}
	root, err := srctree.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	var touched []string
	for _, edit := range edits {
		names, err := edit.apply(root)
		if err != nil {
			return nil, fmt.Errorf("%q: %w", cmp.Or(edit.oldName, edit.newName), err)
		}
		touched = append(touched, names...)
	}
	return touched, nil
}

// apply makes the edit, and returns the files that it has touched.
func (e fileEdit) apply(root srctree.Root) ([]string, error) {
	for _, name := range []string{e.oldName, e.newName} {
		if name != "" && !isInsideTree(name) {
			return nil, errors.New("it points outside its folder")
		}
	}
	// The old name is the file to edit if it exists, and else the new one is.
	input := path.Clean(cmp.Or(e.newName, e.oldName))
	if _, err := root.Stat(e.oldName); err == nil {
		input = path.Clean(e.oldName)
	}
	content, err := fs.ReadFile(root.FS(), input)
	if errors.Is(err, fs.ErrNotExist) && e.createsFile() {
		err = nil
	}
	if err != nil {
		return nil, err
	}
	lines, err := applyHunks(splitAsBazel(content), e.hunks)
	if err != nil {
		return nil, err
	}
	if e.newName == "" && len(lines) == 0 {
		return []string{input}, root.Remove(input)
	}

	var text strings.Builder
	for _, line := range lines {
		text.WriteString(line + "\n")
	}
	if !utf8.ValidString(text.String()) && !srctree.IsOnlyForBazel(input) {
		return nil, errors.New("the file is not UTF-8, and some versions of Bazel damage such a file")
	}
	output := input
	if e.isRename {
		output = path.Clean(e.newName)
		if err := root.Remove(input); err != nil {
			return nil, err
		}
	}
	return []string{input, output}, replaceFile(root, output, []byte(text.String()))
}

func (e fileEdit) createsFile() bool {
	return !slices.ContainsFunc(e.hunks, func(h hunk) bool { return len(h.before) > 0 })
}

// applyHunks applies the last hunk first, so that the others still have their line numbers.
func applyHunks(lines []string, hunks []hunk) ([]string, error) {
	slices.SortStableFunc(hunks, func(a, b hunk) int { return cmp.Compare(a.start, b.start) })
	for _, h := range slices.Backward(hunks) {
		at, found := h.find(lines)
		if !found {
			return nil, fmt.Errorf("the hunk for line %d does not fit", h.start+1)
		}
		lines = slices.Replace(lines, at, at+len(h.before), h.after...)
	}
	return lines, nil
}

// find returns the place nearest to the hunk's own at which it fits exactly. Of two, the later one counts.
func (h hunk) find(lines []string) (int, bool) {
	for distance := range max(len(lines), 1) {
		for _, at := range []int{h.start + distance, h.start - distance} {
			end := at + len(h.before)
			if at >= 0 && end <= len(lines) && slices.Equal(lines[at:end], h.before) {
				return at, true
			}
		}
	}
	return 0, false
}

// splitAsBazel returns the lines of a text, in which each of CRLF, CR and LF ends one.
func splitAsBazel(text []byte) []string {
	if len(text) == 0 {
		return nil
	}
	plain := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
	return strings.Split(strings.TrimSuffix(plain, "\n"), "\n")
}
