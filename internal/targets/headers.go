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
)

// publicHeaders gives a rule the headers in its own include folders, with what
// they include, and returns those files.
func (t *translator) publicHeaders(library *probe.Library, rule *buildfile.Rule, own, all []string) []string {
	t.exposed[library] = map[string]string{}
	var headers []string
	for _, dir := range slices.DeleteFunc(slices.Clone(all), func(dir string) bool { return !t.tree.owns(dir) }) {
		files, globs, excluded := t.tree.headersIn(dir)
		for _, file := range files {
			spelling, _ := below(dir, file)
			t.exposed[library][spelling] = cmp.Or(t.exposed[library][spelling], file)
		}
		if headers = append(headers, files...); !slices.Contains(own, dir) {
			continue
		}
		if len(globs) > 0 {
			rule.Globs, rule.Excluded = unique(append(rule.Globs, globs...)), unique(append(rule.Excluded, excluded...))
		}
		for _, file := range files {
			if t.tree.isFresh(file) {
				rule.Lists["hdrs"] = append(rule.Lists["hdrs"], t.tree.use(file))
			}
		}
	}

	reached, beside := t.tree.reach(headers, all)
	for _, file := range without(reached, headers) {
		rule.Lists["textual_hdrs"] = append(rule.Lists["textual_hdrs"], t.tree.use(file))
	}
	headers = append(headers, reached...)
	for _, dir := range slices.Concat(own, without(beside, all)) {
		if t.tree.owns(dir) {
			rule.Lists["includes"] = append(rule.Lists["includes"], t.tree.folders(dir, headers)...)
		}
	}
	return headers
}

// installedHeaders maps each path below the prefix's include folder to the package's file.
func (t *translator) installedHeaders(installs []probe.Install) map[string]string {
	headers := map[string]string{}
	for _, install := range installs {
		spelling, ok := below("include", strings.TrimPrefix(install.To, probe.Prefix+"/"))
		if !ok || !t.tree.owns(install.From) {
			continue
		}
		// The File API does not show a folder's patterns, so take only what looks like a header.
		_ = filepath.WalkDir(install.From, func(file string, _ fs.DirEntry, _ error) error {
			if relative, _ := below(install.From, file); isFile(file) && (relative == "." || srctree.IsHeader(file)) {
				headers[path.Join(spelling, relative)] = file
			}
			return nil
		})
	}
	return headers
}

// addInstalledHeaders makes each installed header that no library exposes
// reachable through all of them, and then indexes the headers.
func (t *translator) addInstalledHeaders(libraries []*probe.Library) {
	bare := !slices.ContainsFunc(libraries, func(l *probe.Library) bool { return l.Name == t.Main && len(t.exposed[l]) > 0 })
	installed := t.installedHeaders(t.Survey.Installs)
	if len(installed) == 0 && bare {
		installed = t.installedHeaders(t.Request.TopLevelInstalls(t.ctx))
	}
	if len(installed) == 0 && bare {
		installed = t.headersBesideSources(libraries)
	}
	hidden := maps.Clone(installed)
	maps.DeleteFunc(hidden, func(spelling, _ string) bool {
		return slices.ContainsFunc(libraries, func(l *probe.Library) bool { return t.exposed[l][spelling] != "" })
	})

	rules := t.prefixRules(hidden)
	for i, rule := range t.Rules {
		for _, headers := range rules {
			if rule.Public {
				t.Rules[i].Lists["deps"] = append(t.Rules[i].Lists["deps"], ":"+headers.Name)
			}
		}
		t.Rules[i] = tidy(t.Rules[i])
	}
	t.Rules = append(t.Rules, rules...)
	for _, library := range libraries {
		maps.Copy(t.exposed[library], hidden)
	}
	t.index(libraries, installed)
}

// headersBesideSources serves a package that neither exports nor installs a
// header. Its users add the folders from which it is compiled.
func (t *translator) headersBesideSources(libraries []*probe.Library) map[string]string {
	headers := map[string]string{}
	main := libraries[slices.IndexFunc(libraries, func(l *probe.Library) bool { return l.Name == t.Main })]
	for _, group := range main.Own.CompileGroups {
		dirs := t.compilation(group).includes
		for _, index := range group.SourceIndexes {
			dirs = append(dirs, filepath.Dir(main.Own.Sources[index].Path))
		}
		for _, dir := range slices.DeleteFunc(unique(dirs), func(dir string) bool { return !t.tree.owns(dir) }) {
			files, _, _ := t.tree.headersIn(dir)
			for _, file := range files {
				spelling, _ := below(dir, file)
				headers[spelling] = cmp.Or(headers[spelling], file)
			}
		}
	}
	t.Warnings = append(t.Warnings, "the package neither exports nor installs its headers, so all those that "+t.Main+" can see are public")
	return headers
}

// prefixRules returns one rule for each way in which headers move to their spellings.
func (t *translator) prefixRules(headers map[string]string) []buildfile.Rule {
	type move struct{ strip, add string }
	moves := map[move][]string{}
	for _, spelling := range slices.Sorted(maps.Keys(headers)) {
		file := headers[spelling]
		var from string
		if filepath.Base(file) == path.Base(spelling) {
			from = t.tree.use(file)
		} else {
			from = t.tree.keep(path.Join("renamed", spelling), file)
		}
		m := move{path.Dir(from), path.Dir(spelling)}
		for m.add != "." && path.Base(m.strip) == path.Base(m.add) {
			m = move{path.Dir(m.strip), path.Dir(m.add)}
		}
		moves[m] = append(moves[m], from)
	}
	var rules []buildfile.Rule
	for i, m := range slices.SortedFunc(maps.Keys(moves), func(a, b move) int { return cmp.Or(cmp.Compare(a.strip, b.strip), cmp.Compare(a.add, b.add)) }) {
		rule := buildfile.Rule{Name: "installed_headers", StripIncludePrefix: path.Clean("/" + m.strip), Lists: map[string][]string{"hdrs": moves[m]}}
		if m.add != "." {
			rule.IncludePrefix = m.add
		}
		if len(moves) > 1 {
			rule.Name += fmt.Sprint(".", i+1)
		}
		rules = append(rules, tidy(rule))
	}
	return rules
}

// index says which library each header belongs to. If the package installs
// headers, those are its public ones.
func (t *translator) index(libraries []*probe.Library, installed map[string]string) {
	t.Headers = map[string]string{}
	scores := map[string]int{}
	for _, library := range libraries {
		stems := map[string]int{}
		for _, source := range library.Own.Sources {
			stem := strings.TrimSuffix(source.Path, filepath.Ext(source.Path))
			stems[stem], stems[filepath.Base(stem)] = 4, 2
		}
		for spelling, file := range t.exposed[library] {
			if len(installed) > 0 && installed[spelling] == "" || !srctree.IsHeader(spelling) && path.Ext(spelling) != "" {
				continue
			}
			// Several libraries may share an include folder. The one with a source of that name is likeliest.
			stem := strings.TrimSuffix(file, filepath.Ext(file))
			score := 1 + max(stems[stem], stems[filepath.Base(stem)])
			if library.Name == t.Main {
				score++
			}
			if library.Type != "OBJECT" && score > scores[spelling] {
				scores[spelling], t.Headers[spelling] = score, library.Name
			}
		}
	}
}
