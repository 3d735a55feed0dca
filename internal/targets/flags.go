package targets

import (
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

func words(fragments []probe.Fragment) []string {
	var all []string
	for _, fragment := range fragments {
		split, err := shellquote.Split(fragment.Fragment)
		if err != nil {
			split = []string{fragment.Fragment}
		}
		all = append(all, split...)
	}
	return all
}

// A flag is one option with its value, which some have as a second word.
type flag struct{ name, value string }

var twoWords = strings.Fields("-include -imacros -isystem -iquote -idirafter -I -D -U -x -Xclang -Xlinker -Xassembler -Xpreprocessor -mllvm " +
	"--param -arch -isysroot -target -framework -weak_framework -L -l -u -z")

func flags(fragments []probe.Fragment) []flag {
	var all []flag
	for rest := words(fragments); len(rest) > 0; rest = rest[1:] {
		switch word := rest[0]; {
		case slices.Contains(twoWords, word) && len(rest) > 1:
			all, rest = append(all, flag{word, rest[1]}), rest[1:]
		case len(word) > 2 && slices.Contains([]string{"-I", "-D", "-L", "-l"}, word[:2]):
			all = append(all, flag{word[:2], word[2:]})
		default:
			all = append(all, flag{name: word})
		}
	}
	return all
}

// String returns the flag as an item of copts or linkopts.
func (f flag) String() string {
	if f.name == "-l" || f.name == "-L" || f.value == "" {
		return escape(f.name + f.value)
	}
	return f.name + " " + escape(f.value)
}

var plainWord = regexp.MustCompile(`^[\w.,:=+@%/()<>|&;*$-]+$`)

// escape keeps a word whole where Bazel expands $(…) and then splits as a shell does.
func escape(word string) string {
	if !plainWord.MatchString(word) {
		word = shell.Quote(word)
	}
	return strings.ReplaceAll(word, "$", "$$")
}

// toolchainFlag matches what is for Bazel's toolchain and command line to choose:
// optimisation, debugging, warnings and position-independent code.
var toolchainFlag = regexp.MustCompile(`^-(O.*|g.*|w|W([^lap].*|.[^,].*)?|pedantic.*|pipe|s|fPI[CE]|fpi[ce]|pie|f(no-)?lto.*|f(no-)?fat-lto-objects|f(file|debug|macro)-prefix-map=.*|f.*(diagnostics|message-length).*)$`)

// A compilation is how a group of sources is compiled, in CMake's own paths.
type compilation struct {
	defines, includes []string
	options           []flag
	// uses are the libraries whose interfaces it gets.
	uses []*probe.Library
}

func (t *translator) compilation(group probe.CompileGroup) compilation {
	var c compilation
	var baseline []flag
	for _, base := range t.Survey.Baseline.CompileGroups {
		baseline = append(baseline, flags(base.CompileCommandFragments)...)
	}
	all := flags(group.CompileCommandFragments)
	for _, define := range group.Defines {
		all = append(all, flag{"-D", define.Define})
	}
	for _, include := range group.Includes {
		c.includes = append(c.includes, filepath.Clean(include.Path))
	}
	for _, f := range all {
		switch used := t.Survey.Marked(f.value); {
		case used != nil:
			c.uses = append(c.uses, used)
		case slices.Contains(baseline, f) || f == flag{"-D", "NDEBUG"} || toolchainFlag.MatchString(f.name):
		case f.name == "-D":
			c.defines = append(c.defines, f.value)
		case slices.Contains([]string{"-I", "-isystem", "-iquote", "-idirafter"}, f.name):
			c.includes = append(c.includes, filepath.Clean(f.value))
		default:
			c.options = append(c.options, f)
		}
	}
	return c
}

// bazelStandard is the C++ standard of Bazel 7's default toolchain.
const bazelStandard = 14

// needsNewerStandard reports whether a C++ standard, such as "20", is later than Bazel's.
func needsNewerStandard(standard string) bool {
	year, _ := strconv.Atoi(standard)
	return year > bazelStandard && year < 98
}

// standard returns the flag that CMake leaves out because this compiler's default
// is enough, and that Bazel needs because it sets an older one. A library that
// asks only for an old standard follows the user's, on which its ABI may depend.
func (t *translator) standard(group probe.CompileGroup, c compilation) []flag {
	standard := group.LanguageStandard.Standard
	if standard == "" {
		standard = t.Survey.DefaultStandard
	}
	if group.Language != "CXX" || !needsNewerStandard(standard) || slices.ContainsFunc(c.options, isStandard) {
		return nil
	}
	return []flag{{name: "-std=gnu++" + standard}}
}

func isStandard(f flag) bool { return strings.HasPrefix(f.name, "-std=") }
