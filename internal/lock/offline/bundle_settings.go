package offline

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

const initFile = "init.cmake"

// here stands for the bundle's path in the templates.
const here = "@LOCKSTEP_OFFLINE@"

const relocate = `# Neither Bazel's nor git's settings can name their own folder.
# After moving this one, run: cmake -P relocate.cmake

foreach(name IN ITEMS bazelrc gitconfig)
  file(READ "${CMAKE_CURRENT_LIST_DIR}/${name}.in" text)
  string(REPLACE "\@LOCKSTEP_OFFLINE\@" "${CMAKE_CURRENT_LIST_DIR}" text "${text}")
  file(WRITE "${CMAKE_CURRENT_LIST_DIR}/${name}" "${text}")
endforeach()
`

// settings returns the files that point the builds at the bundle, by their names.
func (b bundle) settings(dir string, project workspace.Disk) map[string]string {
	files := map[string]string{
		initFile:         b.initCMake(),
		"relocate.cmake": relocate,
		"bazelrc.in":     b.bazelrc(project.Name(dir)),
		"gitconfig.in":   b.gitconfig(),
	}
	for _, name := range []string{"bazelrc", "gitconfig"} {
		files[name] = strings.ReplaceAll(files[name+".in"], here, filepath.ToSlash(dir))
	}
	return files
}

// quote is the quoting of both a bazelrc and a git configuration.
func quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}

// bazelrc has one --distdir for each folder, since Bazel does not look below one.
func (b bundle) bazelrc(fromProject string) string {
	dirs := map[string]bool{}
	for name := range b.archives {
		dirs[path.Dir(name)] = true
	}
	roots := []string{here}
	if filepath.IsLocal(fromProject) {
		roots = append(roots, fromProject) // this one moves with the project
	}
	var text strings.Builder
	for _, root := range roots {
		for _, dir := range slices.Sorted(maps.Keys(dirs)) {
			fmt.Fprintf(&text, "common %s\n", quote("--distdir="+path.Join(root, "archives", dir)))
		}
	}
	if len(b.remotes) > 0 {
		// Bazel 8 hides GIT_CONFIG_COUNT from git, so the settings are in a file.
		fmt.Fprintf(&text, "common %s\n", quote("--repo_env=GIT_CONFIG_GLOBAL="+here+"/gitconfig"))
	}
	return text.String()
}

func (b bundle) gitconfig() string {
	var text strings.Builder
	text.WriteString("[include]\n\tpath = ~/.gitconfig\n[protocol \"file\"]\n\tallow = always\n")
	for _, url := range slices.Sorted(maps.Keys(b.remotes)) {
		repository := quote(here + "/" + b.remotes[url])
		fmt.Fprintf(&text, "[url %s]\n\tinsteadOf = %s\n[safe]\n\tdirectory = %[1]s\n", repository, quote(url))
	}
	return text.String()
}

// initCMake sets the variables that archive.cmake and git.cmake read.
func (b bundle) initCMake() string {
	inBundle := func(text string) string {
		return strings.ReplaceAll(cmaketext.Quote(text), strings.Trim(cmaketext.Quote(here), `"`), "${CMAKE_CURRENT_LIST_DIR}")
	}
	var lines []string
	for hash, name := range b.byHash {
		lines = append(lines, fmt.Sprintf("set(LOCKSTEP_OFFLINE_%s_%s\n  %s CACHE INTERNAL \"\")\n", hash.Algorithm, hash.Hex, inBundle(here+"/"+name)))
	}
	slices.Sort(lines)
	lines = append(lines, "set(LOCKSTEP_OFFLINE_REPOSITORIES\n")
	for _, name := range slices.Compact(slices.Sorted(maps.Values(b.remotes))) {
		lines = append(lines, "  "+inBundle(here+"/"+name)+"\n")
	}
	lines = append(lines, "  CACHE INTERNAL \"\")\n", "set(LOCKSTEP_OFFLINE_GIT\n  \"protocol.file.allow=always\"\n")
	for _, url := range slices.Sorted(maps.Keys(b.remotes)) {
		setting := plan.InsteadOf(strings.ReplaceAll(url, ";", `\;`), here+"/"+b.remotes[url])
		lines = append(lines, "  "+inBundle(setting)+"\n")
	}
	return strings.Join(lines, "") + "  CACHE INTERNAL \"\")\n"
}
