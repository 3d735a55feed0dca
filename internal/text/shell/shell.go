// Package shell writes text for a POSIX shell.
package shell

import (
	"regexp"
	"strings"
)

// plain matches a word in which no character means anything to a shell.
var plain = regexp.MustCompile(`^[\w./:=@%+,-]+$`)

// Quote returns a word in single quotes, so that a shell reads it as exactly that word.
func Quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// Word returns a word with quotes only if it needs them.
func Word(word string) string {
	if plain.MatchString(word) {
		return word
	}
	return Quote(word)
}
