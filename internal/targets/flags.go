package targets

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

// A flag is one option of a compiler or a linker. A word that is not known to take a value is all name.
type flag struct{ name, value string }

// flagsWithValue may have their value as the next word.
var flagsWithValue = strings.Fields(`
	-include -imacros -isystem -iquote -idirafter -I -D -U -x
	-Xclang -Xlinker -Xassembler -Xpreprocessor -mllvm --param
	-arch -isysroot -target -framework -weak_framework -L -l -u -z`)

// toolchainFlag matches the names of the flags that are for Bazel's toolchain and command line to choose.
var toolchainFlag = regexp.MustCompile(`^-(` +
	`O.*|g.*|` + // optimisation and debugging
	`w|W([^lap].*|.[^,].*)?|pedantic.*|` + // warnings, which -Wl, -Wa, and -Wp, are not
	`pipe|s|` + // pipes between the compiler's stages, and stripping
	`fPI[CE]|fpi[ce]|pie|` + // position-independent code
	`f(no-)?lto.*|f(no-)?fat-lto-objects|` + // link-time optimisation
	`f(file|debug|macro)-prefix-map=.*|` + // the paths in the output
	`f.*(diagnostics|message-length).*` + // the look of messages
	`)$`)

var (
	// absolutePath matches a flag's name that is, or holds, an absolute path.
	absolutePath = regexp.MustCompile(`(^|[=,])/`)
	// plainWord matches a word that Bazel leaves whole with no quotes.
	plainWord = regexp.MustCompile(`^[\w.,:=+@%/()<>|&;*$-]+$`)
)

// splitWords splits the pieces of a command line as a shell would. A piece with broken quotes is one word.
func splitWords(fragments []probe.Fragment) []string {
	var words []string
	for _, fragment := range fragments {
		split, err := shellquote.Split(fragment.Fragment)
		if err != nil {
			split = []string{fragment.Fragment}
		}
		words = append(words, split...)
	}
	return words
}

// parseFlags returns the flags of a command line, in which "-I dir" and "-Idir" are the same.
func parseFlags(fragments []probe.Fragment) []flag {
	var flags []flag
	for rest := splitWords(fragments); len(rest) > 0; rest = rest[1:] {
		switch word := rest[0]; {
		case slices.Contains(flagsWithValue, word) && len(rest) > 1:
			rest = rest[1:]
			flags = append(flags, flag{word, rest[0]})
		case len(word) > 2 && slices.Contains([]string{"-I", "-D", "-L", "-l"}, word[:2]):
			flags = append(flags, flag{word[:2], word[2:]})
		default:
			flags = append(flags, flag{name: word})
		}
	}
	return flags
}

// String returns the flag as an item of copts or linkopts.
func (f flag) String() string {
	if f.name == "-l" || f.name == "-L" || f.value == "" {
		return escape(f.name + f.value)
	}
	return f.name + " " + escape(f.value)
}

func (f flag) hasAbsolutePath() bool {
	return absolutePath.MatchString(f.name) || filepath.IsAbs(f.value)
}

func (f flag) setsStandard() bool { return strings.HasPrefix(f.name, "-std=") }

// linksLibrary reports whether a link flag adds a library, or a folder in which to look for one.
func (f flag) linksLibrary() bool {
	return filepath.IsAbs(f.name) ||
		slices.Contains([]string{"-l", "-L", "-pthread", "-fopenmp", "-framework", "-weak_framework"}, f.name)
}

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
