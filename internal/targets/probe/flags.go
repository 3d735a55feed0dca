package probe

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
)

// A Flag is one option of a compiler or a linker. A word that is not known to take a value is all Name.
type Flag struct{ Name, Value string }

// flagsWithValue may have their value as the next word.
var flagsWithValue = strings.Fields(`
	-include -include-pch -imacros -isystem -iquote -idirafter -I -D -U -x -o -MF -MT -MQ
	-Xclang -Xlinker -Xassembler -Xpreprocessor -mllvm --param --sysroot
	-arch -isysroot -target -framework -weak_framework -force_load -L -l -u -z`)

// joinedFlags may have their value in the same word. Those that start with another come before it.
var joinedFlags = strings.Fields(`-include -imacros -isystem -iquote -idirafter -I -D -U -L -l`)

// longSpellings maps GCC's long options to the usual ones. Their value follows "=" or is the next word.
var longSpellings = map[string]string{
	"--define-macro":            "-D",
	"--undefine-macro":          "-U",
	"--include":                 "-include",
	"--imacros":                 "-imacros",
	"--include-directory":       "-I",
	"--include-directory-after": "-idirafter",
	"--sysroot":                 "--sysroot",
}

// preprocessorFlags are those that mean the same when they are handed to a stage with -Xclang, -Xpreprocessor or -Wp.
var preprocessorFlags = strings.Fields(`-include -include-pch -imacros -isystem -iquote -idirafter -I -D -U`)

// Words splits the pieces of a command line as a shell would. A piece with broken quotes is one word.
func Words(fragments []Fragment) []string {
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

// ParseFlags returns the flags of a command line. Each has one spelling, so that "-I dir",
// "-Idir", "--include-directory=dir" and "-Wp,-Idir" are the same.
func ParseFlags(words []string) []Flag {
	var flags []Flag
	for len(words) > 0 {
		var next Flag
		next, words = nextFlag(words)
		switch next.Name {
		case "-Xclang", "-Xpreprocessor":
			handedOn := []string{next.Value}
			if len(words) > 1 && words[0] == next.Name {
				handedOn = append(handedOn, words[1])
			}
			if inner, rest := nextFlag(handedOn); inner.isForPreprocessor() {
				words = words[2*(len(handedOn)-len(rest)-1):]
				next = inner
			}
		default:
			if inner := preprocessorList(next.Name); inner != nil {
				flags = append(flags, inner...)
				continue
			}
		}
		flags = append(flags, next)
	}
	return flags
}

// nextFlag returns the flag with which some words start, and the words after it.
func nextFlag(words []string) (Flag, []string) {
	word := words[0]
	if name, value, hasValue := strings.Cut(word, "="); longSpellings[name] != "" {
		if hasValue {
			return Flag{longSpellings[name], value}, words[1:]
		}
		word = longSpellings[name]
	}
	if slices.Contains(flagsWithValue, word) {
		if len(words) > 1 {
			return Flag{word, words[1]}, words[2:]
		}
		return Flag{Name: word}, nil
	}
	for _, name := range joinedFlags {
		// A flag such as -isystem-after only starts like one of these.
		if value, ok := strings.CutPrefix(word, name); ok && !strings.HasPrefix(value, "-") {
			return Flag{name, value}, words[1:]
		}
	}
	return Flag{Name: word}, words[1:]
}

// preprocessorList returns the flags in a word such as "-Wp,-DA,-Idir", or nil unless all are preprocessorFlags.
func preprocessorList(word string) []Flag {
	list, ok := strings.CutPrefix(word, "-Wp,")
	if !ok {
		return nil
	}
	flags := ParseFlags(strings.Split(list, ","))
	if slices.ContainsFunc(flags, func(f Flag) bool { return !f.isForPreprocessor() }) {
		return nil
	}
	return flags
}

func (f Flag) isForPreprocessor() bool {
	return f.Value != "" && slices.Contains(preprocessorFlags, f.Name)
}

// Words returns the flag as a compiler takes it.
func (f Flag) Words() []string {
	if f.Name == "-l" || f.Name == "-L" || f.Value == "" {
		return []string{f.Name + f.Value}
	}
	return []string{f.Name, f.Value}
}

func (f Flag) String() string { return strings.Join(f.Words(), " ") }

// toolchainFlag matches the names of the flags that are for a build's toolchain and command line to choose.
var toolchainFlag = regexp.MustCompile(`^-(` +
	`O.*|g.*|` + // optimisation and debugging
	`w|W([^lap].*|.[^,].*)?|pedantic.*|` + // warnings, which -Wl, -Wa, and -Wp, are not
	`pipe|s|` + // pipes between the compiler's stages, and stripping
	`fPI[CE]|fpi[ce]|pie|` + // position-independent code
	`f(no-)?lto.*|f(no-)?fat-lto-objects|` + // link-time optimisation
	`f(file|debug|macro)-prefix-map=.*|` + // the paths in the output
	`f.*(diagnostics|message-length).*` + // the look of messages
	`)$`)

// IsForToolchain reports whether a flag changes only how code is compiled, and not what it means.
func (f Flag) IsForToolchain() bool { return toolchainFlag.MatchString(f.Name) }

// absolutePath matches a flag's name that is, or holds, an absolute path.
var absolutePath = regexp.MustCompile(`(^|[=,])/`)

// HasAbsolutePath reports whether a flag names a path of this machine.
func (f Flag) HasAbsolutePath() bool {
	return absolutePath.MatchString(f.Name) || filepath.IsAbs(f.Value)
}

// SetsStandard reports whether a flag chooses the language's standard.
func (f Flag) SetsStandard() bool {
	return strings.HasPrefix(f.Name, "-std=") || strings.HasPrefix(f.Name, "--std=") || f.Name == "-ansi"
}

// AddsIncludeFolder reports whether a flag's value is a folder in which headers are searched.
func (f Flag) AddsIncludeFolder() bool {
	return slices.Contains([]string{"-iquote", "-I", "-isystem", "-idirafter"}, f.Name)
}

// ForcesInclude reports whether a flag's value is a header that is read before the source.
func (f Flag) ForcesInclude() bool { return f.Name == "-include" || f.Name == "-imacros" }

// LinksLibrary reports whether a link flag adds a library, or a folder in which to look for one.
func (f Flag) LinksLibrary() bool {
	return filepath.IsAbs(f.Name) ||
		slices.Contains([]string{"-l", "-L", "-pthread", "-fopenmp", "-framework", "-weak_framework"}, f.Name)
}
