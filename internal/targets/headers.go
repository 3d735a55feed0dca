package targets

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// A headerMap maps the spelling of each header, which is its name in an #include line, to its absolute path.
type headerMap map[string]string

// add adds the files of an include folder. As for a compiler, the first folder with a spelling wins.
func (h headerMap) add(dir string, files []string) {
	for _, file := range files {
		spelling, _ := workspace.Below(dir, file)
		h[spelling] = cmp.Or(h[spelling], file)
	}
}

// addPublicHeaders gives a rule the headers in ownDirs, which are those of dirs that no dependency brings,
// and the other files that public headers include. It returns every file of the package's that the library's users see.
func (t *translator) addPublicHeaders(rule *buildfile.Rule, library *probe.Library, ownDirs, dirs []string) []string {
	t.exposed[library] = headerMap{}
	var headers []string
	for _, dir := range t.tree.owned(dirs) {
		files, globs, excluded := t.tree.headersIn(dir)
		t.exposed[library].add(dir, files)
		headers = append(headers, files...)
		if !slices.Contains(ownDirs, dir) {
			continue
		}
		if len(globs) > 0 {
			rule.Globs = unique(append(rule.Globs, globs...))
			rule.Excluded = unique(append(rule.Excluded, excluded...))
		}
		for _, file := range files {
			if t.tree.isGenerated(file) {
				rule.Lists["hdrs"] = append(rule.Lists["hdrs"], t.tree.use(file))
			}
		}
	}

	included, extraDirs := t.tree.scanIncludes(headers, dirs)
	for _, file := range without(included, headers) {
		rule.Lists["textual_hdrs"] = append(rule.Lists["textual_hdrs"], t.tree.use(file))
	}
	headers = append(headers, included...)
	for _, dir := range t.tree.owned(slices.Concat(ownDirs, without(extraDirs, dirs))) {
		rule.Lists["includes"] = append(rule.Lists["includes"], t.tree.repoIncludes(dir, headers)...)
	}
	return headers
}

// findHeaderOwners sets the record's Headers, which give each spelling of a public header to one library.
// If the package installs headers, only those are listed.
func (t *translator) findHeaderOwners(installed headerMap) {
	// Several libraries may share an include folder. The likeliest owner of a header has a source
	// of the same name, and best in the same folder. Of equals, the main library wins, and then the first.
	const (
		sameFolderScore = 4
		sameNameScore   = 2
	)
	best := map[string]int{}
	for _, library := range t.libraries {
		if library.Type == "OBJECT" {
			continue
		}
		scores := map[string]int{}
		for _, source := range library.Own.Sources {
			stem := strings.TrimSuffix(source.Path, filepath.Ext(source.Path))
			scores[stem] = sameFolderScore
			scores[filepath.Base(stem)] = sameNameScore
		}
		for spelling, file := range t.exposed[library] {
			isPublic := len(installed) == 0 || installed[spelling] != ""
			isHeader := srctree.IsHeader(spelling) || path.Ext(spelling) == ""
			stem := strings.TrimSuffix(file, filepath.Ext(file))
			score := 1 + max(scores[stem], scores[filepath.Base(stem)])
			if library == t.main {
				score++
			}
			if isPublic && isHeader && score > best[spelling] {
				best[spelling] = score
				t.record.Headers[spelling] = library.Name
			}
		}
	}
}
