package pins

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// keywords holds the values that follow each keyword of a call.
type keywords struct {
	values map[string][]string
	// unparsed are the arguments that no keyword takes.
	unparsed []string
}

// These are the keywords of ExternalProject, FetchContent and the CPM tools that take one value, or a list.
var (
	singleKeywords = strings.Fields(`NAME VERSION GIT_REPOSITORY GIT_TAG GIT_SHALLOW GIT_PROGRESS GIT_REMOTE_NAME GIT_SUBMODULES_RECURSE
		GIT_REMOTE_UPDATE_STRATEGY GITHUB_REPOSITORY GITLAB_REPOSITORY BITBUCKET_REPOSITORY URI URL_HASH URL_MD5 SOURCE_DIR SOURCE_SUBDIR
		BINARY_DIR SUBBUILD_DIR PREFIX TMP_DIR STAMP_DIR LOG_DIR DOWNLOAD_DIR INSTALL_DIR DOWNLOAD_NAME DOWNLOAD_NO_EXTRACT DOWNLOAD_NO_PROGRESS
		DOWNLOAD_EXTRACT_TIMESTAMP TIMEOUT INACTIVITY_TIMEOUT TLS_VERIFY TLS_CAINFO TLS_VERSION NETRC NETRC_FILE HTTP_USERNAME HTTP_PASSWORD
		SVN_REPOSITORY SVN_REVISION HG_REPOSITORY HG_TAG CVS_REPOSITORY UPDATE_DISCONNECTED BUILD_IN_SOURCE BUILD_ALWAYS CMAKE_GENERATOR
		CONFIGURE_HANDLED_BY_BUILD LIST_SEPARATOR EXCLUDE_FROM_ALL SYSTEM OVERRIDE_FIND_PACKAGE QUIET DOWNLOAD_ONLY NO_CACHE CUSTOM_CACHE_KEY FORCE
		LOG_DOWNLOAD LOG_UPDATE LOG_PATCH LOG_CONFIGURE LOG_BUILD LOG_INSTALL LOG_TEST LOG_OUTPUT_ON_FAILURE LOG_MERGED_STDOUTERR
		USES_TERMINAL_DOWNLOAD USES_TERMINAL_UPDATE USES_TERMINAL_PATCH USES_TERMINAL_CONFIGURE USES_TERMINAL_BUILD USES_TERMINAL_INSTALL
		BUILD_EXPORT_SET INSTALL_EXPORT_SET CPM_ARGS BUILD_PATCH_ONLY USE_EXISTING_VER EXPORT_MODULE FORWARD_DECLARATION`)
	listKeywords = strings.Fields(`URL PATCH_COMMAND DOWNLOAD_COMMAND UPDATE_COMMAND CONFIGURE_COMMAND BUILD_COMMAND INSTALL_COMMAND TEST_COMMAND
		CMAKE_COMMAND CMAKE_ARGS CMAKE_CACHE_ARGS CMAKE_CACHE_DEFAULT_ARGS BUILD_BYPRODUCTS INSTALL_BYPRODUCTS DEPENDS STEP_TARGETS HTTP_HEADER
		GIT_SUBMODULES GIT_CONFIG FIND_PACKAGE_ARGS FIND_PACKAGE_ARGUMENTS OPTIONS PATCHES GLOBAL_TARGETS COMPONENTS`)
)

func parseKeywords(args []string, moreSingles ...string) keywords {
	k := keywords{values: map[string][]string{}}
	current, single := "", false
	for _, arg := range args {
		isSingle := slices.Contains(singleKeywords, arg) || slices.Contains(moreSingles, arg)
		switch {
		case isSingle || slices.Contains(listKeywords, arg):
			// An empty value stands for the bare keyword.
			if current, single = arg, isSingle; single || k.values[arg] == nil {
				k.values[arg] = []string{}
			}
		case current == "" || single && len(k.values[current]) > 0:
			k.unparsed = append(k.unparsed, arg)
		default:
			k.values[current] = append(k.values[current], arg)
		}
	}
	return k
}

func (k keywords) has(keyword string) bool { return k.values[keyword] != nil }

// set gives a keyword one value, in place of any that it had.
func (k keywords) set(keyword, value string) { k.values[keyword] = []string{value} }

func (k keywords) text(keyword string) string { return strings.Join(k.values[keyword], ";") }

// list also cuts the values that were quoted lists. An escaped semicolon stays as it is.
func (k keywords) list(keyword string) []string {
	var items []string
	text, start := k.text(keyword), 0
	for i := 0; i <= len(text); i++ {
		if i == len(text) || text[i] == ';' && (i == 0 || text[i-1] != '\\') {
			items, start = append(items, text[start:i]), i+1
		}
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}

func (k keywords) flag(keyword string) bool {
	return k.has(keyword) && (len(k.values[keyword]) == 0 || cmaketext.IsTrue(k.text(keyword)))
}
