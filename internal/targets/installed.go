package targets

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// addInstalledHeaders adds rules for the installed headers that no library exposes, and makes every public rule
// depend on them, so that code for an installed copy compiles too. Then it finds the owner of each header.
func (t *translator) addInstalledHeaders() {
	mainExposesNothing := len(t.publicHeaders(t.main).exposed) == 0
	installed := t.installedHeaders(t.survey.Installs)
	if len(installed) == 0 && mainExposesNothing {
		installed = t.installedHeaders(t.topLevelInstalls())
	}
	if len(installed) == 0 && mainExposesNothing {
		installed = t.headersBesideSources()
	}
	unexposed := maps.Clone(installed)
	maps.DeleteFunc(unexposed, func(spelling, _ string) bool {
		exposes := func(library *probe.Library) bool { return t.publicHeaders(library).exposed[spelling] != "" }
		return slices.ContainsFunc(t.kept, exposes)
	})

	for _, headerRule := range t.prefixRules(unexposed) {
		for _, rule := range t.rules {
			if rule.Public {
				rule.Lists["deps"] = append(rule.Lists["deps"], ":"+headerRule.Name)
			}
		}
		t.addRules(t.main.Name, []buildfile.Rule{headerRule})
	}
	for _, library := range t.kept {
		maps.Copy(t.publicHeaders(library).exposed, unexposed)
	}
	t.findHeaderOwners(installed)
}

// installedHeaders returns the package's files that are installed below the prefix's include folder,
// or below one that a library's INSTALL_INTERFACE names. A file below both has two spellings.
func (t *translator) installedHeaders(installs []probe.Install) headerMap {
	dirs := []string{"include"}
	for _, library := range t.kept {
		dirs = append(dirs, library.InstalledIncludes...)
	}
	headers := headerMap{}
	for _, install := range installs {
		if !t.tree.owns(install.From) {
			continue
		}
		_ = filepath.WalkDir(install.From, func(file string, _ fs.DirEntry, _ error) error {
			relative, _ := workspace.Below(install.From, file)
			// The File API does not show a folder's patterns, so of a folder take only what looks like a header.
			isInstalled := relative == "." || isHeader(file)
			if !isInstalled || !isFile(file) || !t.tree.canKeep(file) {
				return nil
			}
			for _, dir := range dirs {
				spelling, ok := workspace.Below(belowPrefix(dir), path.Join(belowPrefix(install.To), relative))
				// The prefix itself holds much more than headers.
				isOtherFile := belowPrefix(dir) == "." && !srctree.IsHeader(spelling)
				if ok && !isOtherFile {
					headers[spelling] = cmp.Or(t.tree.linkTarget(file), file)
				}
			}
			return nil
		})
	}
	return headers
}

// belowPrefix returns an installed path as it is relative to the prefix.
func belowPrefix(installed string) string {
	return path.Clean(strings.TrimPrefix(installed+"/", probe.InstallPrefix+"/"))
}

// topLevelInstalls returns what the package installs as the top project. Only the first call runs CMake.
func (t *translator) topLevelInstalls() []probe.Install {
	if t.topInstalls == nil {
		t.topInstalls = append([]probe.Install{}, t.request.TopLevelInstalls(t.ctx)...)
	}
	return t.topInstalls
}

// headersBesideSources returns the headers in the main library's source and include folders, and warns of it.
// It is for a package that neither exports nor installs a header, whose users add those folders themselves.
func (t *translator) headersBesideSources() headerMap {
	headers := headerMap{}
	for _, group := range t.main.Own.CompileGroups {
		dirs := t.compilation(group).all()
		for _, index := range group.SourceIndexes {
			dirs = append(dirs, filepath.Dir(t.main.Own.Sources[index].Path))
		}
		for _, dir := range t.tree.owned(unique(dirs)) {
			files, _, _ := t.tree.headersIn(dir)
			headers.add(dir, slices.DeleteFunc(files, func(file string) bool { return !t.tree.canKeep(file) }))
		}
	}
	t.warnf("the package neither exports nor installs its headers, so all those that %s can see are public", t.main.Name)
	return headers
}

// A prefixChange turns a header's path into its spelling, as strip_include_prefix and include_prefix do.
// Either folder is "." for none.
type prefixChange struct{ strip, add string }

func (c prefixChange) compare(other prefixChange) int {
	return cmp.Or(cmp.Compare(c.strip, other.strip), cmp.Compare(c.add, other.add))
}

// prefixRules returns private rules that give headers their spellings, one for each prefixChange that is needed.
func (t *translator) prefixRules(headers headerMap) []buildfile.Rule {
	groups := map[prefixChange][]string{}
	for _, spelling := range slices.Sorted(maps.Keys(headers)) {
		file := headers[spelling]
		var repoPath string
		if filepath.Base(file) == path.Base(spelling) {
			repoPath = t.tree.use(file)
		} else {
			// No prefix can change a file's own name, so this takes a copy.
			repoPath = t.tree.save(path.Join("renamed", spelling), file)
		}
		change := prefixChange{path.Dir(repoPath), path.Dir(spelling)}
		for change.add != "." && path.Base(change.strip) == path.Base(change.add) {
			change = prefixChange{path.Dir(change.strip), path.Dir(change.add)}
		}
		groups[change] = append(groups[change], repoPath)
	}
	var rules []buildfile.Rule
	for i, change := range slices.SortedFunc(maps.Keys(groups), prefixChange.compare) {
		rule := buildfile.Rule{
			Name:               "installed_headers",
			StripIncludePrefix: path.Clean("/" + change.strip),
			Lists:              map[string][]string{"hdrs": groups[change]},
		}
		if change.add != "." {
			rule.IncludePrefix = change.add
		}
		if len(groups) > 1 {
			rule.Name += fmt.Sprint(".", i+1)
		}
		rules = append(rules, rule)
	}
	return rules
}
