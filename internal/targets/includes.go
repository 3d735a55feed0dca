package targets

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A directive is one #include line, or one __has_include.
type directive struct {
	name string
	// quoted is true for "name", and false for <name>.
	quoted bool
	// isNext is true for #include_next.
	isNext bool
}

// includeLine captures the keyword, the opening delimiter and the name.
var includeLine = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*(include|include_next|import)[ \t]*([<"])([^>"\n]+)[>"]`)

// includeTest captures the same of a __has_include, whose answer is wrong unless the sandbox has the header.
var includeTest = regexp.MustCompile(`__has_(include|include_next)[ \t]*\([ \t]*([<"])([^>"\n]+)[>"]`)

func parseDirectives(data []byte) []directive {
	var found []directive
	text, _ := input.Decode(data)
	for _, match := range append(includeLine.FindAllSubmatch(text, -1), includeTest.FindAllSubmatch(text, -1)...) {
		isNext := string(match[1]) == "include_next"
		found = append(found, directive{name: string(match[3]), quoted: match[2][0] == '"', isNext: isNext})
	}
	return found
}

// headerStart matches a text that starts with a line for the preprocessor, after any comments.
var headerStart = regexp.MustCompile(`\A(\s|//.*\n|/\*(?s:.*?)\*/)*#(define|if|ifdef|ifndef|include|pragma)\b`)

// isHeader reports whether a file is a header: by its suffix, or by its text if it has none, as <vector> has none.
func isHeader(file string) bool {
	if filepath.Ext(file) != "" {
		return srctree.IsHeader(file)
	}
	data, _ := os.ReadFile(file) // what cannot be read is no header
	return headerStart.Match(bytes.TrimPrefix(data, []byte("\ufeff")))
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

// systemHas reports whether the compilers find a header of that name with no flag.
func (t *tree) systemHas(name string) bool {
	return slices.ContainsFunc(t.systemDirs, func(dir string) bool { return isFile(filepath.Join(dir, name)) })
}

// narrow returns a search path less the folders that a line never gets to, since the system has its header.
func (t *tree) narrow(search searchPath, d directive) searchPath {
	if len(search.after) > 0 && !d.isNext && t.systemHas(d.name) {
		search.after = nil
	}
	return search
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
				candidates := t.narrow(search, d).candidates(from, d)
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
