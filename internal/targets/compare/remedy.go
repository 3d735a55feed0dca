package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/text/shell"
)

// A wordList is the words of some flags in a form that can be compared. It is "" for none.
type wordList string

func listOf(words ...string) wordList { return wordList(strings.Join(words, "\x00")) }

func (l wordList) words() []string {
	return strings.FieldsFunc(string(l), func(r rune) bool { return r == 0 })
}

// spell returns the words as they are typed in a shell, each after a prefix.
func (l wordList) spell(prefix string) string {
	words := l.words()
	for i, word := range words {
		words[i] = prefix + shell.Word(word)
	}
	return strings.Join(words, " ")
}

// defineFlags returns the flag that gives each side its definition, which is "" for none.
func defineFlags(option string, definitions [2]string) (flags [2]wordList) {
	for s, definition := range definitions {
		if definition != "" {
			flags[s] = listOf(option + definition)
		}
	}
	return flags
}

// An adviser words the remedies of findings.
type adviser struct {
	// buildType is CMake's, or "" for none.
	buildType string
	// cache holds the variables of CMakeCache.txt.
	cache map[string]string
	// definers is the result of [CMakeBuild.definers].
	definers map[string][]*Package
}

// buildTypeHint is for what may come from the lack of the defines and flags that a package gives to Debug or Release.
const buildTypeHint = "CMake has no build type; -DCMAKE_BUILD_TYPE=Release or Debug may mend this."

// remedy says what to do about a difference in a unit's source. It is "" if nothing is known to help.
func (a adviser) remedy(u *unit, d difference) string {
	sentences := []string{d.remedy}
	mayBeOfType := false
	switch d.kind {
	case DefineDiffers, FlagsDiffer:
		variable, option := a.variableWith(u, d.cause)
		sentence := flagRemedy(d.cause, variable, option)
		if variable == "" {
			sentence = cmp.Or(a.optionRemedy(u, d), sentence)
		}
		sentences = append(sentences, sentence)
		// A build type adds flags to CMake's commands, and takes none of that variable's away.
		mayBeOfType = d.given[bazelSide] != "" && variable == ""
	case HeaderDiffers, SourceMissing, TokensDiffer:
		mayBeOfType = d.remedy == ""
	}
	if mayBeOfType && a.buildType == "" {
		sentences = append(sentences, buildTypeHint)
	}
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

// flagRemedy says how to give both builds the flags of a cause. If CMake's come from a variable
// of its cache, option is the one of Bazel's that reaches the same sources.
func flagRemedy(c cause, variable, option string) string {
	inCMake := c.given[cmakeSide]
	inBazel := c.given[bazelSide]
	place := cmp.Or(variable, "CMake's build")
	switch {
	case inCMake != "" && inBazel != "":
		return fmt.Sprintf("Give Bazel %s in place of %s, or make the opposite change in %s.",
			inCMake.spell(""), inBazel.spell(""), place)
	case inBazel != "":
		return fmt.Sprintf("Give CMake's target %s, or take it out of Bazel's build.", inBazel.spell(""))
	case variable != "":
		return fmt.Sprintf("Give Bazel %s, or take it out of %s.", inCMake.spell(option+"="), place)
	case inCMake != "":
		return fmt.Sprintf("Give Bazel's rule %s, or take it out of %s.", inCMake.spell(""), place)
	}
	return c.advice
}

// variableWith returns the variables of the cache that give CMake's flags of a cause to a unit and to all others
// of its language, and Bazel's option for the same languages. Both are "" if the flags come from elsewhere.
func (a adviser) variableWith(u *unit, c cause) (variable, option string) {
	const forC = "CMAKE_C_FLAGS"
	const forCXX = "CMAKE_CXX_FLAGS"
	own := forC
	other := forCXX
	option = "--conlyopt"
	if u.language == languageCXX {
		own = forCXX
		other = forC
		option = "--cxxopt"
	}
	_, hasOtherLanguage := a.cache[other]
	isCOrCXX := u.language == languageC || u.language == languageCXX
	switch {
	case !isCOrCXX || !a.gives(own, c):
		return "", ""
	case a.gives(other, c):
		return forC + " and " + forCXX, "--copt"
	case !hasOtherLanguage:
		return own, "--copt"
	}
	return own, option
}

// gives reports whether a variable of the cache has all of CMake's flags of a cause.
func (a adviser) gives(variable string, c cause) bool {
	var words []string
	for _, f := range probe.ParseFlags(probe.Words([]probe.Fragment{{Fragment: a.cache[variable]}})) {
		if f.Name == "-D" {
			words = append(words, "-D"+strings.TrimSuffix(f.Value, "=1")) // as flagValue spells it
		} else {
			words = append(words, f.Words()...)
		}
	}
	wanted := c.given[cmakeSide].words()
	return len(wanted) > 0 && !slices.ContainsFunc(wanted, func(word string) bool { return !slices.Contains(words, word) })
}
