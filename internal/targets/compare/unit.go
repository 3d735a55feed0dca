package compare

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A side is one of the two builds. It is an index into each pair of values that has one for both.
type side int

const (
	cmakeSide side = iota
	bazelSide
)

var bothSides = []side{cmakeSide, bazelSide}

func (s side) String() string { return [...]string{"CMake", "Bazel"}[s] }
func (s side) other() side    { return 1 - s }

// A library is a CMake target or a Bazel rule, with the private parts of a translated rule.
type library struct {
	side side
	name string
	// pkg defines it, or is nil if the project does.
	pkg *Package
	// isShared reports a shared library, or objects that go only into such. Bazel's rules serve for either kind.
	isShared bool
	// isLinked reports that the project uses it.
	isLinked bool
	// isAlias reports a rule that only names another.
	isAlias bool
	// users are the libraries of its package that depend on it.
	users []*library
}

// addDependency notes that a library depends on another, which may be nil.
func (l *library) addDependency(dep *library) {
	if dep != nil && dep != l && dep.pkg == l.pkg && l.pkg != nil {
		dep.users = append(dep.users, l)
	}
}

// isPartOf reports whether a test holds for the library, or for one of its package that depends on it in any way.
func (l *library) isPartOf(holds func(*library) bool) bool {
	seen := map[*library]bool{} // static libraries may link one another
	for pending := []*library{l}; len(pending) > 0; pending = pending[1:] {
		next := pending[0]
		if holds(next) {
			return true
		}
		if !seen[next] {
			seen[next] = true
			pending = append(pending, next.users...)
		}
	}
	return false
}

// A unit is one compilation of one source by one build.
type unit struct {
	*library
	// source is the file that file names, unless isMember is set.
	source place
	file   string
	// language is spelt as for -x, or is the build's own name for one that GCC does not know.
	language string
	// compiler is the program, and any words that must follow it.
	compiler []string
	// flags are without -x, and without those for which isIrrelevant holds.
	flags []probe.Flag
	// optimisation is the last -O flag, or "".
	optimisation string
	// choosesStandard reports that the user or the package has set the standard, and not the toolchain.
	choosesStandard bool

	// dir is the folder in which CMake's command runs.
	dir string
	// unmade are the headers that CMake's build has yet to make.
	unmade []string
	// action is set in place of dir for one of Bazel's commands.
	action *action

	// isMember reports that file is another source, which includes this one. hasMembers reports such a source.
	isMember, hasMembers bool
}

// owner returns the package whose source the unit is, or nil for a source of the project.
func (u *unit) owner() *Package { return cmp.Or(u.source.pkg, u.pkg) }

// path returns where a file that the unit's command names is on the disk.
func (u *unit) path(name string) string {
	switch {
	case filepath.IsAbs(name):
		return name
	case u.action != nil:
		return u.action.root.path(name)
	}
	return u.dir + string(filepath.Separator) + name // Join would take ".." away, which is wrong after a link
}

// The languages that a preprocessor can read, as -x spells them.
const (
	languageC           = "c"
	languageCXX         = "c++"
	languageObjC        = "objective-c"
	languageObjCXX      = "objective-c++"
	languageAssembly    = "assembler"
	languageAssemblyCPP = "assembler-with-cpp"
)

var languagesBySuffix = map[string]string{
	".c": languageC, ".m": languageObjC, ".mm": languageObjCXX,
	".cc": languageCXX, ".cpp": languageCXX, ".cxx": languageCXX, ".c++": languageCXX, ".C": languageCXX,
	".s": languageAssembly, ".asm": languageAssembly, ".S": languageAssemblyCPP, ".sx": languageAssemblyCPP,
}

func (u *unit) isCXX() bool      { return u.language == languageCXX || u.language == languageObjCXX }
func (u *unit) isAssembly() bool { return strings.HasPrefix(u.language, languageAssembly) }

func (u *unit) hasKnownLanguage() bool {
	return u.isCXX() || u.isAssembly() || u.language == languageC || u.language == languageObjC
}

// setCompiler stores the start of a command, such as "ccache gcc", and returns the flags that follow it.
func (u *unit) setCompiler(words []string) []probe.Flag {
	count := 1
	for count < len(words) && !strings.HasPrefix(words[count], "-") && !strings.HasPrefix(words[count], "@") {
		count++
	}
	u.compiler = words[:count:count]
	var rest []string
	for _, word := range words[count:] {
		rest = append(rest, u.expand(word)...)
	}
	return probe.ParseFlags(rest)
}

// expand returns the words in the file that a word such as "@flags.txt" names, and else the word.
func (u *unit) expand(word string) []string {
	if name, ok := strings.CutPrefix(word, "@"); ok {
		if text, err := os.ReadFile(u.path(name)); err == nil {
			return probe.Words([]probe.Fragment{{Fragment: string(text)}})
		}
	}
	return []string{word}
}

// setFlags stores the flags of a command line that has no source in it.
func (u *unit) setFlags(flags []probe.Flag) {
	for _, f := range flags {
		switch {
		case f.Name == "-x":
			u.language = f.Value
		case strings.HasPrefix(f.Name, "-x") && len(f.Name) > len("-x"):
			u.language = f.Name[len("-x"):]
		case strings.HasPrefix(f.Name, "-O"):
			u.optimisation = f.Name
		case !isIrrelevant(f):
			u.flags = append(u.flags, f)
		}
	}
	if u.optimisation == "-Ofast" {
		u.optimisation = "-O3"
		u.flags = slices.Insert(u.flags, 0, probe.Flag{Name: "-ffast-math"}) // other flags beat it, wherever they are
	}
}

// irrelevantFlag matches the names of more flags that say nothing of what a source means.
var irrelevantFlag = regexp.MustCompile(`^-(` +
	`c|o|M[DFGMPQT]*|Wp,-M.*|-?save-temps.*|frandom-seed=.*|-serialize-diagnostics.*|` + // the outputs
	`f(no-)?(stack-protector.*|stack-clash-protection|cf-protection.*|pi[ce]|PI[CE])|` + // hardening
	`-coverage|f(no-)?profile.*|ftest-coverage|` + // instrumentation
	`include-pch|fpch-.*|fmodule-(map-file|name)=.*|fmodules-strict-decluse` + // precompiled headers and layering
	`)$`)

// toolchainMacros are those that toolchains set for every file.
var toolchainMacros = []string{"_FORTIFY_SOURCE", "__DATE__", "__TIME__", "__TIMESTAMP__"}

// isIrrelevant reports whether a flag is left out of both builds' commands.
func isIrrelevant(f probe.Flag) bool {
	return f.IsForToolchain() || irrelevantFlag.MatchString(f.Name) || slices.Contains(toolchainMacros, macroOf(f))
}

// macroOf returns the macro that a flag defines or undefines, or "".
func macroOf(f probe.Flag) string {
	if f.Name != "-D" && f.Name != "-U" {
		return ""
	}
	return leadingName(f.Value)
}

// withFlags returns a copy of the unit in which some flags take the place of all those that isOld holds for.
func (u *unit) withFlags(isOld func(probe.Flag) bool, flags []probe.Flag) *unit {
	changed := *u
	changed.flags = append(slices.DeleteFunc(slices.Clone(u.flags), isOld), flags...)
	return &changed
}

// flagsThat returns the unit's flags that a test holds for.
func (u *unit) flagsThat(holds func(probe.Flag) bool) []probe.Flag {
	return slices.DeleteFunc(slices.Clone(u.flags), func(f probe.Flag) bool { return !holds(f) })
}

func wordsOf(flags []probe.Flag) []string {
	var words []string
	for _, f := range flags {
		words = append(words, f.Words()...)
	}
	return words
}
