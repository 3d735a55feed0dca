package offline

import (
	"fmt"
	"maps"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// initFile is the script that a user gives to "cmake -C". It also marks a folder as a bundle.
const initFile = "init.cmake"

// These stand for the bundle's path in the templates: as it is, as the path of a URL, and as that with its
// accents left as they are.
const (
	bundlePlaceholder    = "@LOCKSTEP_OFFLINE@"
	bundleURLPlaceholder = "@LOCKSTEP_OFFLINE_URL@"
	bundleIRIPlaceholder = "@LOCKSTEP_OFFLINE_IRI@"
)

// escapedInIRI are the characters that an IRI's path cannot hold. The one that escapes the others comes first.
const escapedInIRI = "% #?[]^{}|<>`"

// relocateScript fills in the templates again, for the folder that it is in.
const relocateScript = `# Neither Bazel's nor git's settings can name their own folder.
# After moving this one, run: cmake -P relocate.cmake

string(HEX "${CMAKE_CURRENT_LIST_DIR}" url)
string(REGEX REPLACE "(..)" "%\\1" url "${url}")
string(REPLACE "%2f" "/" url "${url}")

set(iri "${CMAKE_CURRENT_LIST_DIR}")
set(escaped "` + escapedInIRI + `")
string(LENGTH "${escaped}" count)
foreach(end RANGE 1 ${count})
  math(EXPR index "${end} - 1")
  string(SUBSTRING "${escaped}" ${index} 1 character)
  string(HEX "${character}" code)
  string(REPLACE "${character}" "%${code}" iri "${iri}")
endforeach()

foreach(name IN ITEMS bazelrc gitconfig)
  file(READ "${CMAKE_CURRENT_LIST_DIR}/${name}.in" text)
  string(REPLACE "\@LOCKSTEP_OFFLINE\@" "${CMAKE_CURRENT_LIST_DIR}" text "${text}")
  string(REPLACE "\@LOCKSTEP_OFFLINE_URL\@" "${url}" text "${text}")
  string(REPLACE "\@LOCKSTEP_OFFLINE_IRI\@" "${iri}" text "${text}")
  file(WRITE "${CMAKE_CURRENT_LIST_DIR}/${name}" "${text}")
endforeach()
`

// settings returns the files that point the builds at the bundle, by their names.
func (b bundle) settings(dir string, project workspace.Disk) map[string]string {
	files := map[string]string{
		initFile:         b.initCMake(),
		"relocate.cmake": relocateScript,
		"bazelrc.in":     b.bazelrc(project.Name(dir)) + b.registry.bazelrc(),
		"gitconfig.in":   b.gitconfig(),
	}
	location := url.URL{Path: filepath.ToSlash(dir)}
	iri := location.Path
	for _, character := range escapedInIRI {
		iri = strings.ReplaceAll(iri, string(character), fmt.Sprintf("%%%02X", character))
	}
	filler := strings.NewReplacer(
		bundlePlaceholder, location.Path, bundleURLPlaceholder, location.EscapedPath(), bundleIRIPlaceholder, iri)
	for _, name := range []string{"bazelrc", "gitconfig"} {
		files[name] = filler.Replace(files[name+".in"])
	}
	return files
}

// bazelrc returns the template of Bazel's settings. It has one --distdir for each folder, since Bazel
// does not look below one. fromProject is the bundle's path, which is relative if it is in the project.
func (b bundle) bazelrc(fromProject string) string {
	dirs := map[string]bool{}
	for name := range b.archives {
		dirs[path.Dir(name)] = true
	}
	roots := []string{bundlePlaceholder}
	if filepath.IsLocal(fromProject) {
		roots = append(roots, fromProject) // this one moves with the project
	}
	var text strings.Builder
	for _, root := range roots {
		for _, dir := range slices.Sorted(maps.Keys(dirs)) {
			fmt.Fprintf(&text, "common %s\n", store.QuoteSetting("--distdir="+path.Join(root, "archives", dir)))
		}
	}
	if len(b.remotes) > 0 {
		// Bazel 8 hides GIT_CONFIG_COUNT from git, so the settings are in a file.
		fmt.Fprintf(&text, "common %s\n", store.QuoteSetting("--repo_env=GIT_CONFIG_GLOBAL="+bundlePlaceholder+"/gitconfig"))
	}
	return text.String()
}

// gitconfig returns the template of git's settings, which redirect each URL to its repository in the bundle.
func (b bundle) gitconfig() string {
	var text strings.Builder
	for _, url := range slices.Sorted(maps.Keys(b.remotes)) {
		repository := store.QuoteSetting(bundlePlaceholder + "/" + b.remotes[url])
		fmt.Fprintf(&text, "[url %s]\n\tinsteadOf = %s\n", repository, store.QuoteSetting(url))
	}
	// Git takes the first of two equal insteadOf, and the last of other settings, so the user's come here.
	text.WriteString("[include]\n\tpath = ~/.gitconfig\n[protocol \"file\"]\n\tallow = always\n[safe]\n")
	for _, name := range slices.Compact(slices.Sorted(maps.Values(b.remotes))) {
		fmt.Fprintf(&text, "\tdirectory = %s\n", store.QuoteSetting(bundlePlaceholder+"/"+name))
	}
	return text.String()
}

// initCMake returns the text of initFile, which sets the variables that archive.cmake and git.cmake read.
func (b bundle) initCMake() string {
	// quote returns a CMake string in which the placeholder has become the script's own folder.
	quote := func(text string) string {
		placeholder := strings.Trim(cmaketext.Quote(bundlePlaceholder), `"`)
		return strings.ReplaceAll(cmaketext.Quote(text), placeholder, "${CMAKE_CURRENT_LIST_DIR}")
	}
	var lines []string
	for hash, name := range b.byHash {
		lines = append(lines, fmt.Sprintf("set(LOCKSTEP_OFFLINE_%s_%s\n  %s CACHE INTERNAL \"\")\n",
			hash.Algorithm, hash.Hex, quote(bundlePlaceholder+"/"+name)))
	}
	slices.Sort(lines)

	const endOfList = "  CACHE INTERNAL \"\")\n"
	lines = append(lines, "set(LOCKSTEP_OFFLINE_REPOSITORIES\n")
	for _, name := range slices.Compact(slices.Sorted(maps.Values(b.remotes))) {
		lines = append(lines, "  "+quote(bundlePlaceholder+"/"+name)+"\n")
	}
	lines = append(lines, endOfList, "set(LOCKSTEP_OFFLINE_GIT\n  \"protocol.file.allow=always\"\n")
	for _, url := range slices.Sorted(maps.Keys(b.remotes)) {
		setting := plan.InsteadOf(strings.ReplaceAll(url, ";", `\;`), bundlePlaceholder+"/"+b.remotes[url])
		lines = append(lines, "  "+quote(setting)+"\n")
	}
	return strings.Join(lines, "") + endOfList
}
