// Package shell writes text for a POSIX shell.
package shell

import (
	"regexp"
	"strings"
)

var plain = regexp.MustCompile(`^[\w./:=@%+,-]+$`)

// Quote returns a word in single quotes.
func Quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// Word returns a word with quotes only if it needs them.
func Word(word string) string {
	if plain.MatchString(word) {
		return word
	}
	return Quote(word)
}
