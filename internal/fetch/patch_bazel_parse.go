package fetch

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A fileEdit is what a patch does to one file. A name is "" for /dev/null.
type fileEdit struct {
	oldName, newName string
	hunks            []hunk
	// isGit is set after a "diff --git" line. Only then can isRename and setsMode be.
	isGit, isRename, setsMode bool
}

// A hunk replaces the lines before with the lines after, at or near the index start.
type hunk struct {
	start         int
	before, after []string
}

// A bazelPatchParser reads a patch as Bazel does. The usual library would refuse many that registries have,
// and does not tell how many folders it has stripped.
type bazelPatchParser struct {
	// lines are those that are left to read.
	lines   []string
	strip   int
	current fileEdit
	edits   []fileEdit
}

func parseAsBazel(patch []byte, strip int) ([]fileEdit, error) {
	p := bazelPatchParser{lines: splitAsBazel(patch), strip: strip}
	total := len(p.lines)
	for len(p.lines) > 0 {
		if err := p.readLine(p.next()); err != nil {
			return nil, fmt.Errorf("line %d: %w", total-len(p.lines), err)
		}
	}
	p.finishFile()
	return p.edits, nil
}

func (p *bazelPatchParser) next() string {
	line := p.lines[0]
	p.lines = p.lines[1:]
	return line
}

var (
	hunkHeader  = regexp.MustCompile(`^@@\s+-(\d{1,9})(?:,(\d{1,9}))?\s+\+\d+(?:,(\d{1,9}))?\s+@@`)
	gitModeLine = regexp.MustCompile(`^new (file )?mode `)
	// gitOtherLine matches the rest of git's headers, which Bazel skips.
	gitOtherLine = regexp.MustCompile(
		`^((old|deleted file) mode|copy (from|to)|rename (from|old|new)|((dis)?similarity )?index) `)
)

// readLine reads a line that is not in a hunk. Any that Bazel does not know ends the file's edit.
func (p *bazelPatchParser) readLine(line string) (err error) {
	switch {
	case strings.HasPrefix(line, "--- "):
		if len(p.current.hunks) > 0 {
			p.finishFile()
		}
		p.current.oldName, err = p.headerName(line)
	case strings.HasPrefix(line, "+++ "):
		p.current.newName, err = p.headerName(line)
	case hunkHeader.MatchString(line):
		err = p.readHunk(hunkHeader.FindStringSubmatch(line))
	case strings.HasPrefix(line, "diff --git "):
		p.finishFile()
		p.current.isGit = true
		if words := strings.Split(line, " "); len(words) >= 4 {
			p.current.oldName = p.stripped(words[2])
			p.current.newName = p.stripped(words[3])
		}
	case !p.current.isGit:
		p.finishFile()
	case strings.HasPrefix(line, "rename to "):
		p.current.isRename = true
	case gitModeLine.MatchString(line):
		p.current.setsMode = true
	case !gitOtherLine.MatchString(line):
		p.finishFile()
	}
	return err
}

func (p *bazelPatchParser) finishFile() {
	if len(p.current.hunks) > 0 || p.current.isRename || p.current.setsMode {
		p.edits = append(p.edits, p.current)
	}
	p.current = fileEdit{}
}

// headerName returns the name in a "--- " or "+++ " line.
func (p *bazelPatchParser) headerName(line string) (string, error) {
	name, _, _ := strings.Cut(line[len("--- "):], "\t")
	name = strings.TrimSpace(name)
	if name == "/dev/null" {
		return "", nil
	}
	if p.stripped(name) == "" {
		return "", fmt.Errorf("nothing is left of %q without its first %d folders", name, p.strip)
	}
	return p.stripped(name), nil
}

func (p *bazelPatchParser) stripped(name string) string {
	for i := 0; i < p.strip && name != ""; i++ {
		_, name, _ = strings.Cut(name, "/")
	}
	return name
}

// readHunk reads the lines of a hunk, given the groups of its [hunkHeader].
func (p *bazelPatchParser) readHunk(header []string) error {
	if p.current.oldName == "" && p.current.newName == "" {
		return errors.New("the hunk has no file")
	}
	number := func(digits string) int {
		value, _ := strconv.Atoi(cmp.Or(digits, "1")) // The pattern has checked them.
		return value
	}
	oldCount := number(header[2])
	newCount := number(header[3])
	h := hunk{start: max(number(header[1])-1, 0)}
	for len(h.before) < oldCount || len(h.after) < newCount {
		if len(p.lines) == 0 {
			return errors.New("the hunk is cut short")
		}
		line := cmp.Or(p.next(), " ")
		if line[0] == ' ' || line[0] == '-' {
			h.before = append(h.before, line[1:])
		}
		if line[0] == ' ' || line[0] == '+' {
			h.after = append(h.after, line[1:])
		}
		isHunkLine := strings.ContainsAny(line[:1], ` -+\`)
		if !isHunkLine || len(h.before) > oldCount || len(h.after) > newCount {
			return errors.New("the hunk does not have the lines that its header counts")
		}
	}
	p.current.hunks = append(p.current.hunks, h)
	return nil
}
