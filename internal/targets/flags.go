package targets

import (
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

// parseFlags returns the flags in the pieces of a command line.
func parseFlags(fragments []probe.Fragment) []probe.Flag {
	return probe.ParseFlags(probe.Words(fragments))
}

// forBazel returns a flag as an item of copts or linkopts.
func forBazel(f probe.Flag) string { return strings.Join(escapeAll(f.Words()), " ") }

// plainWord matches a word that Bazel leaves whole with no quotes.
var plainWord = regexp.MustCompile(`^[\w.,:=+@%/()<>|&;*$-]+$`)

// escape keeps a word whole where Bazel expands $(…) and then splits as a shell does.
func escape(word string) string {
	if !plainWord.MatchString(word) {
		word = shell.Quote(word)
	}
	return strings.ReplaceAll(word, "$", "$$")
}

func escapeAll(words []string) []string {
	var escaped []string
	for _, word := range words {
		escaped = append(escaped, escape(word))
	}
	return escaped
}
