package targets

import (
	"bytes"
	"os"
	"regexp"
	"slices"
	"strings"
)

// A path of this run means nothing on another machine, yet packages write them for their tests and into comments.
// This file takes out those that no library's code depends on.

// notKept is the value of a macro whose own was such a path. Code that expands it fails to compile.
const notKept = "LOCKSTEP_PATH_IS_NOT_KEPT"

var (
	// literalOrComment matches a string, a character or a comment.
	literalOrComment = regexp.MustCompile(`"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|//.*|(?s:/\*.*?\*/)`)
	// lineMarker matches a line that only names the file of the next lines.
	lineMarker = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*(?:line[ \t]+)?\d+[ \t]+".*`)
	// stringMacro captures the start of a line that defines a macro as one string, the macro's name, and the string.
	stringMacro = regexp.MustCompile(`(?m)^([ \t]*#[ \t]*define[ \t]+(\w+)[ \t]+)("[^"\n]*")`)
)

// withoutPaths returns a generated file with no path of this run in its comments, line markers and macros.
// It also returns the macros that have lost their values.
func (t *tree) withoutPaths(content []byte) (result []byte, macros []string) {
	if !bytes.Contains(content, []byte(t.scratch)) {
		return content, nil
	}
	text := literalOrComment.ReplaceAllStringFunc(string(content), func(token string) string {
		if strings.HasPrefix(token, "/") {
			return t.shortenPaths(token)
		}
		return token
	})
	text = lineMarker.ReplaceAllStringFunc(text, t.shortenPaths)
	text = stringMacro.ReplaceAllStringFunc(text, func(line string) string {
		match := stringMacro.FindStringSubmatch(line)
		if !t.hasScratchPath(match[3]) {
			return line
		}
		macros = append(macros, match[2])
		return match[1] + notKept
	})
	return []byte(text), macros
}

// userOf returns the first of some files that names a macro, other than to define it as a string, or "".
func userOf(macro string, files []string) string {
	name := regexp.MustCompile(`\b` + regexp.QuoteMeta(macro) + `\b`)
	for _, file := range files {
		content, _ := os.ReadFile(file) // the compiler reports what cannot be read
		if !name.Match(content) {
			continue
		}
		code := literalOrComment.ReplaceAll(stringMacro.ReplaceAll(content, nil), nil)
		if name.Match(code) {
			return file
		}
	}
	return ""
}

// checkLostMacros records a fault if some files of a library use a macro that one of them defines as a path.
func (t *translator) checkLostMacros(library string, files []string) {
	for _, file := range files {
		if !t.tree.isGenerated(file) {
			continue
		}
		for _, macro := range t.tree.copyOf(file, t.tree.repoPath(file)).lostMacros {
			if user := userOf(macro, files); user != "" {
				t.failf(library, "%s uses %s, which %s defines as an absolute path of this machine", user, macro, file)
			}
		}
	}
}

// withoutUnusedPaths returns some private defines of a part, in which those that it never uses have lost their paths.
func (t *translator) withoutUnusedPaths(library string, p part, defines []string) []string {
	defines = slices.Clone(defines)
	for i, define := range defines {
		if t.tree.hasScratchPath(define) && userOf(macroOf(define), slices.Concat(p.sources, p.included)) == "" {
			t.warnf("%s: %s holds an absolute path of this machine, and loses it since no source uses it", library, define)
			defines[i] = macroOf(define) + "=" + notKept
		}
	}
	return defines
}
