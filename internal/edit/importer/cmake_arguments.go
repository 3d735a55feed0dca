package importer

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// A manner is what a declaration says of how its package is added, beyond what the manifest holds.
type manner struct {
	// flags are those for lockstep_add, each after a space.
	flags string
	search
}

// A search says how a declaration and find_package work together.
type search struct {
	// findArgs are the arguments of the search for an installed copy, or "" if there is no search.
	findArgs string
	// answers is "" if find_package always gets the package.
	answers settings.AnswerFind
}

var (
	// manifestKeywords are those whose values the manifest takes over.
	manifestKeywords = strings.Fields(`
		NAME VERSION URI URL URL_HASH URL_MD5 GIT_REPOSITORY GIT_TAG GITHUB_REPOSITORY GITLAB_REPOSITORY
		BITBUCKET_REPOSITORY SOURCE_SUBDIR PATCH_COMMAND PATCHES`)
	// idleKeywords change neither the tree nor how it is added. FetchContent and CPM.cmake ignore the last seven.
	idleKeywords = strings.Fields(`
		GIT_SHALLOW GIT_PROGRESS GIT_REMOTE_NAME GIT_REMOTE_UPDATE_STRATEGY UPDATE_DISCONNECTED UPDATE_COMMAND QUIET
		DOWNLOAD_NAME DOWNLOAD_DIR DOWNLOAD_NO_PROGRESS DOWNLOAD_EXTRACT_TIMESTAMP TIMEOUT INACTIVITY_TIMEOUT TLS_VERIFY
		LOG_DOWNLOAD LOG_UPDATE LOG_PATCH LOG_OUTPUT_ON_FAILURE LOG_MERGED_STDOUTERR USES_TERMINAL_DOWNLOAD
		USES_TERMINAL_UPDATE USES_TERMINAL_PATCH SUBBUILD_DIR NO_CACHE CUSTOM_CACHE_KEY
		CMAKE_ARGS CMAKE_CACHE_ARGS CONFIGURE_COMMAND BUILD_COMMAND INSTALL_COMMAND TEST_COMMAND LOG_CONFIGURE`)
	// flagKeywords are lockstep_add's too.
	flagKeywords = []string{"DOWNLOAD_ONLY", "SYSTEM", "EXCLUDE_FROM_ALL"}
	// mannerKeywords count only where the command itself writes them.
	mannerKeywords = slices.Concat(flagKeywords,
		[]string{"OPTIONS", "FIND_PACKAGE_ARGS", "FIND_PACKAGE_ARGUMENTS", "OVERRIDE_FIND_PACKAGE"})
)

func (c *command) isCPM() bool { return strings.HasPrefix(c.Name, "cpm") }

// values returns the places of the arguments that follow a keyword, from first up to end. Both are 0 if it is absent.
func (c *command) values(keyword string) (first, end int) {
	first = c.index(keyword) + 1
	end = first
	for first > 0 && end < len(c.Args) && !pins.IsCMakeKeyword(c.arg(end)) {
		end++
	}
	return first, end
}

// options returns the span of CPM.cmake's OPTIONS, with the keyword. It is empty if there are none.
func (c *command) options() span {
	first, end := c.values("OPTIONS")
	if first == end || !c.isCPM() {
		return span{}
	}
	return span{Start: c.ArgSpans[first-1].Start, End: c.ArgSpans[end-1].End}
}

// unfitArgument says which argument of a declaration has no counterpart, or returns "". It must have a use.
func (c *command) unfitArgument(p *pins.Pin) string {
	args := c.uses[0].Args
	if i := slices.Index(args, "FIND_PACKAGE_ARGS"); i >= 0 {
		args = args[:i+1] // All the rest is for find_package.
	}
	seen := map[string]bool{}
	keyword := ""
	for _, arg := range args {
		if !pins.IsCMakeKeyword(arg) {
			if !partial.Known(arg) && keyword != "OPTIONS" && keyword != "CMAKE_ARGS" && keyword != "PATCH_COMMAND" {
				return partial.Label(arg) + " is known only when CMake runs"
			}
			continue
		}
		keyword = arg
		isForManner := slices.Contains(mannerKeywords, arg)
		isWrittenOnce := c.index(arg) >= 0 && !seen[arg]
		skipsSubmodules := arg == "GIT_SUBMODULES" && p.NoSubmodules
		seen[arg] = true
		switch {
		case isForManner && !isWrittenOnce:
			return "its " + arg + " comes from a variable, or is repeated"
		case isForManner || skipsSubmodules || slices.Contains(manifestKeywords, arg):
		case !slices.Contains(idleKeywords, arg):
			return "lockstep_add has nothing like its " + arg
		}
	}
	return ""
}

// manner reads a declaration's flags and its search. If those are not plain text it says so.
// version is the number in the pin's tag, for which CPMFindPackage searches.
func (c *command) manner(version string) (m manner, fault string) {
	searchAt := c.index("FIND_PACKAGE_ARGS")
	for _, flag := range flagKeywords {
		at := c.index(flag)
		isForSearch := searchAt >= 0 && at > searchAt // All that follows goes to find_package, whatever it was meant for.
		isOn := at >= 0 && !isForSearch
		if c.isCPM() && isOn {
			if strings.Contains(c.arg(at+1), "$") {
				return m, "its " + flag + " is known only when CMake runs"
			}
			isOn = cmaketext.IsTrue(c.arg(at+1)) && !pins.IsCMakeKeyword(c.arg(at+1))
		} else if c.isCPM() {
			isShorthand := len(c.Args) == 1 || c.arg(0) == "URI"
			isOn = isShorthand && flag != "DOWNLOAD_ONLY"
		}
		if isOn {
			m.flags += " " + flag
		}
	}
	if c.isCPM() || searchAt >= 0 {
		m.answers = settings.AnswerOnceAdded
	} else if c.index("OVERRIDE_FIND_PACKAGE") < 0 {
		m.answers = settings.NeverAnswer
	}

	var words []string
	first, end := c.values("FIND_PACKAGE_ARGUMENTS")
	switch {
	case c.Name == "cpmfindpackage":
		words = strings.Fields(version)
	case searchAt >= 0:
		first = searchAt + 1
		end = len(c.Args)
	default:
		return m, ""
	}
	for _, arg := range c.Args[first:end] {
		if strings.ContainsAny(arg.Text, `$\;"#`) {
			return m, "the arguments of its search for an installed copy are not plain words"
		}
		words = append(words, strings.Fields(arg.Text)...)
	}
	if len(words) == 0 {
		words = []string{"QUIET"} // Every search has this, and the setting needs a word.
	}
	m.findArgs = strings.Join(words, " ")
	return m, ""
}

// sourceInputs returns the inputs that say what is fetched. One in CMAKE_ARGS, say, is not among them:
// that argument is ignored, and the package reads the variable itself.
func (c *command) sourceInputs() []string { return c.inputs(idleKeywords...) }

// inputs returns the variables to which a command refers, less those in CPM.cmake's OPTIONS, which stay.
// It also passes over the values of some keywords.
func (c *command) inputs(skipped ...string) []string {
	var names []string
	kept := c.options()
	keyword := ""
	for i, arg := range c.Args {
		if pins.IsCMakeKeyword(arg.Text) {
			keyword = arg.Text
		}
		at := c.ArgSpans[i].Start
		if isKept := kept.Start <= at && at < kept.End; isKept || slices.Contains(skipped, keyword) {
			continue
		}
		for _, rest := range strings.Split(arg.Text, "${")[1:] {
			if name, _, isClosed := strings.Cut(rest, "}"); isClosed && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}
