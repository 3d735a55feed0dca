package pins

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// keywords holds the values that follow each keyword of a call, as [cmaketext.ParseKeywords] returns them.
type keywords map[string][]string

// These are the keywords of ExternalProject, FetchContent and the CPM tools that take one value, or a list.
var (
	singleKeywords = strings.Fields(`
		NAME VERSION GIT_REPOSITORY GIT_TAG GIT_SHALLOW GIT_PROGRESS GIT_REMOTE_NAME GIT_SUBMODULES_RECURSE
		GIT_REMOTE_UPDATE_STRATEGY GITHUB_REPOSITORY GITLAB_REPOSITORY BITBUCKET_REPOSITORY URI URL_HASH URL_MD5
		SOURCE_DIR SOURCE_SUBDIR BINARY_DIR SUBBUILD_DIR PREFIX TMP_DIR STAMP_DIR LOG_DIR DOWNLOAD_DIR INSTALL_DIR
		DOWNLOAD_NAME DOWNLOAD_NO_EXTRACT DOWNLOAD_NO_PROGRESS DOWNLOAD_EXTRACT_TIMESTAMP TIMEOUT INACTIVITY_TIMEOUT
		TLS_VERIFY TLS_CAINFO TLS_VERSION NETRC NETRC_FILE HTTP_USERNAME HTTP_PASSWORD SVN_REPOSITORY SVN_REVISION
		HG_REPOSITORY HG_TAG CVS_REPOSITORY UPDATE_DISCONNECTED BUILD_IN_SOURCE BUILD_ALWAYS CMAKE_GENERATOR
		CONFIGURE_HANDLED_BY_BUILD LIST_SEPARATOR EXCLUDE_FROM_ALL SYSTEM OVERRIDE_FIND_PACKAGE QUIET DOWNLOAD_ONLY
		NO_CACHE CUSTOM_CACHE_KEY FORCE LOG_DOWNLOAD LOG_UPDATE LOG_PATCH LOG_CONFIGURE LOG_BUILD LOG_INSTALL
		LOG_TEST LOG_OUTPUT_ON_FAILURE LOG_MERGED_STDOUTERR USES_TERMINAL_DOWNLOAD USES_TERMINAL_UPDATE
		USES_TERMINAL_PATCH USES_TERMINAL_CONFIGURE USES_TERMINAL_BUILD USES_TERMINAL_INSTALL BUILD_EXPORT_SET
		INSTALL_EXPORT_SET CPM_ARGS BUILD_PATCH_ONLY USE_EXISTING_VER EXPORT_MODULE FORWARD_DECLARATION
		SOURCE_GHOST_GIT_REPO SOURCE_GHOST_GIT_TAG`)
	listKeywords = strings.Fields(`
		URL PATCH_COMMAND DOWNLOAD_COMMAND UPDATE_COMMAND CONFIGURE_COMMAND BUILD_COMMAND INSTALL_COMMAND
		TEST_COMMAND CMAKE_COMMAND CMAKE_ARGS CMAKE_CACHE_ARGS CMAKE_CACHE_DEFAULT_ARGS BUILD_BYPRODUCTS
		INSTALL_BYPRODUCTS DEPENDS STEP_TARGETS HTTP_HEADER GIT_SUBMODULES GIT_CONFIG FIND_PACKAGE_ARGS
		FIND_PACKAGE_ARGUMENTS OPTIONS PATCHES GLOBAL_TARGETS COMPONENTS`)
)

// IsCMakeKeyword reports whether a word is a keyword of the commands that declare a dependency.
func IsCMakeKeyword(word string) bool {
	return slices.Contains(singleKeywords, word) || slices.Contains(listKeywords, word)
}

// parseKeywords reads the arguments of a call. moreSingles are further keywords that take one value.
func parseKeywords(args []string, moreSingles ...string) keywords {
	return cmaketext.ParseKeywords(args, nil, slices.Concat(singleKeywords, moreSingles), listKeywords)
}

func (k keywords) has(keyword string) bool { return k[keyword] != nil }

// set gives a keyword one value, in place of any that it had.
func (k keywords) set(keyword, value string) { k[keyword] = []string{value} }

// text returns a keyword's values as one CMake list.
func (k keywords) text(keyword string) string { return strings.Join(k[keyword], ";") }

// list returns a keyword's values, with those that were quoted lists split and the empty ones dropped.
// An escaped semicolon stays as it is.
func (k keywords) list(keyword string) []string {
	var items []string
	text := k.text(keyword)
	start := 0
	for i := range len(text) {
		if text[i] == ';' && !strings.HasSuffix(text[:i], `\`) {
			items = append(items, text[start:i])
			start = i + 1
		}
	}
	return slices.DeleteFunc(append(items, text[start:]), func(item string) bool { return item == "" })
}

// flag reports whether a keyword is there with no value, or with a true one.
func (k keywords) flag(keyword string) bool {
	isBare := k.has(keyword) && len(k[keyword]) == 0
	return isBare || cmaketext.IsTrue(k.text(keyword))
}
