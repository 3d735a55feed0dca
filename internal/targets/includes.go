package targets

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A directive is one #include line.
type directive struct {
	name string
	// quoted is true for "name", and false for <name>.
	quoted bool
	// isNext is true for #include_next.
	isNext bool
}

// includeLine captures the keyword, the opening delimiter and the name.
var includeLine = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*(include|include_next|import)[ \t]*([<"])([^>"\n]+)[>"]`)

func parseDirectives(data []byte) []directive {
	var found []directive
	text, _ := input.Decode(data)
	for _, match := range includeLine.FindAllSubmatch(text, -1) {
		isNext := string(match[1]) == "include_next"
		found = append(found, directive{name: string(match[3]), quoted: match[2][0] == '"', isNext: isNext})
	}
	return found
}

func (t *tree) directivesOf(file string) []directive {
	found, ok := t.directives[file]
	if !ok {
		text, _ := os.ReadFile(file) // the compiler reports what cannot be read
		found = parseDirectives(text)
		t.directives[file] = found
	}
	return found
}

// An inclusion is an #include line that names its header by a relative path.
type inclusion struct {
	directive
	// from has the line, and file is what it gets under CMake: "" for the system's header or none.
	from, file string
}

// candidates returns the files that a line of a file may mean, in the compiler's order.
func (s searchPath) candidates(from string, d directive) []string {
	dirs := slices.Concat(s.includes, s.after)
	if d.quoted {
		dirs = slices.Concat([]string{filepath.Dir(from)}, s.quoted, dirs)
	}
	if filepath.IsAbs(d.name) {
		dirs = []string{""}
	}
	var files []string
	for _, dir := range dirs {
		if file := filepath.Join(dir, d.name); isFile(file) {
			files = append(files, file)
			// Where #include_next goes on depends on how its own file was found.
			if !d.isNext {
				break
			}
		}
	}
	return files
}

// scanIncludes returns the package's files that the given ones include, at any depth and under
// any condition, since Bazel may build with other macros than CMake did. It also returns their lines.
func (t *tree) scanIncludes(files []string, search searchPath) (included []string, lines []inclusion) {
	pending := slices.Clone(files)
	scanned := map[string]bool{}
	for len(pending) > 0 {
		from := pending[0]
		pending = pending[1:]
		if scanned[from] {
			continue
		}
		scanned[from] = true
		var found []string
		if target := t.linkTarget(from); target != "" {
			found = []string{target}
		} else {
			for _, d := range t.directivesOf(from) {
				candidates := search.candidates(from, d)
				found = append(found, t.owned(candidates)...)
				if !d.isNext && !filepath.IsAbs(d.name) {
					lines = append(lines, inclusion{d, from, append(candidates, "")[0]})
				}
			}
		}
		included = append(included, found...)
		pending = append(pending, found...)
	}
	return unique(included), lines
}

// isParted reports whether a line gets a header beside its own file, which in the repository is in another folder.
func (t *tree) isParted(line inclusion) bool {
	isBeside := line.quoted && line.file == filepath.Join(filepath.Dir(line.from), line.name)
	return isBeside && t.owns(line.file) && t.isGenerated(line.from) != t.isGenerated(line.file)
}
