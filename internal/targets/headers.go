package targets

import (
	"cmp"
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

// A headerMap maps the spelling of each header, which is its name in an #include line, to its absolute path.
type headerMap map[string]string

// add adds the files of an include folder. As for a compiler, the first folder with a spelling wins.
func (h headerMap) add(dir string, files []string) {
	for _, file := range files {
		spelling, _ := workspace.Below(dir, file)
		h[spelling] = cmp.Or(h[spelling], file)
	}
}

// A headerSet is what the users of a library can include from its package.
type headerSet struct {
	// exposed holds the headers in its include folders.
	exposed headerMap
	// files are those, the ones that they hide, and then the package's other files that any of them includes.
	files []string
	// included are the other files.
	included []string
	// besideDirs must be searched too, since a header in one includes another that is no longer beside it.
	besideDirs []string
}

// publicHeaders returns the headers of a library's interface. The caller must not change its slices.
func (t *translator) publicHeaders(library *probe.Library) headerSet {
	set, known := t.public[library]
	if known {
		return set
	}
	search := t.usage(library).asked
	set.exposed = headerMap{}
	for _, dir := range t.tree.owned(unique(search.all())) {
		files := t.usableHeaders(dir, search)
		set.exposed.add(dir, files)
		set.files = append(set.files, files...)
	}
	included, lines := t.tree.scanIncludes(set.files, search)
	set.included = without(included, set.files)
	set.files = unique(append(set.files, included...))
	for _, line := range lines {
		if t.tree.isParted(line) {
			set.besideDirs = append(set.besideDirs, filepath.Dir(line.from))
		}
	}
	set.besideDirs = without(set.besideDirs, search.all())
	t.public[library] = set
	if library.Repo == t.pkg.Repo {
		t.checkRootHeaders(set, lines)
		t.checkFolderKinds(set, search)
	}
	return set
}

// usableHeaders returns those of the headers in a folder of a search path that can be kept, and that users can get.
func (t *translator) usableHeaders(dir string, search searchPath) []string {
	files, _, _ := t.tree.headersIn(dir)
	return slices.DeleteFunc(files, func(file string) bool {
		if !t.tree.canKeep(file) {
			// A folder of the build may also hold the headers of tests. One that is needed comes back with the scan.
			t.warnf("users cannot include the generated file %s, since it %s",
				file, t.tree.copyOf(file, t.tree.repoPath(file)).fault)
			return true
		}
		// Under Bazel the folder comes before the system's, so the sandbox must not show such a header.
		spelling, _ := workspace.Below(dir, file)
		return slices.Contains(search.after, dir) && t.tree.systemHas(spelling)
	})
}

// checkFolderKinds warns of each header that hides another from a user
// only because Bazel hands on a folder of -iquote or -idirafter as a plain one.
func (t *translator) checkFolderKinds(set headerSet, search searchPath) {
	for _, dir := range without(slices.Concat(search.quoted, search.after), search.includes) {
		for _, file := range set.files {
			spelling, isInside := workspace.Below(dir, file)
			if !isInside {
				continue
			}
			rivals := searchPath{includes: search.includes}.candidates("", directive{name: spelling})
			hidesRival := len(rivals) > 0 && slices.Contains(search.quoted, dir)
			hidesSystems := len(rivals) == 0 && t.tree.systemHas(spelling)
			if hidesRival || hidesSystems {
				t.warnf("under Bazel, a user's #include <%s> gets %s, which it does not under CMake", spelling, file)
			}
		}
	}
}

// checkRootHeaders finds the headers in the root that would hide another of the same spelling from a user.
func (t *translator) checkRootHeaders(set headerSet, lines []inclusion) {
	isInput := setOf(set.files)
	for _, spelling := range slices.Sorted(maps.Keys(set.exposed)) {
		inRoot := filepath.Join(t.tree.source, spelling)
		if !isInput[inRoot] || t.tree.isGenerated(inRoot) || t.tree.isSameFile(inRoot, set.exposed[spelling]) {
			continue
		}
		isIncludedBeside := slices.ContainsFunc(lines, func(line inclusion) bool {
			return line.file == inRoot && line.quoted && line.name == filepath.Base(line.name)
		})
		if isIncludedBeside {
			t.warnf(`under Bazel, a user's #include "%s" gets the one in the root and not %s; write <%[1]s>`,
				spelling, set.exposed[spelling])
		} else {
			t.hiding = append(t.hiding, inRoot)
		}
	}
}

// addPublicHeaders gives a rule the headers in ownDirs, which are the include folders that no dependency brings,
// and the other files that public headers include. It returns every file of the package's that the library's users see.
func (t *translator) addPublicHeaders(rule *buildfile.Rule, library *probe.Library, ownDirs []string) []string {
	set := t.publicHeaders(library)
	isPublic := setOf(set.files)
	// One folder may be inside another, and Bazel refuses a file that is both listed and globbed.
	var inFolders []string
	isGlobbed := map[string]bool{}
	for _, dir := range t.tree.owned(ownDirs) {
		files, globs, excluded := t.tree.headersIn(dir)
		inFolders = append(inFolders, files...)
		if len(globs) > 0 {
			rule.Globs = unique(append(rule.Globs, globs...))
			rule.Excluded = unique(append(rule.Excluded, excluded...))
			for _, file := range files {
				isGlobbed[file] = !t.tree.isGenerated(file)
			}
		}
	}
	for _, file := range unique(inFolders) {
		switch {
		case isPublic[file] && !isGlobbed[file]:
			rule.Lists["hdrs"] = append(rule.Lists["hdrs"], t.tree.use(file))
		case !isPublic[file] && isGlobbed[file]:
			rule.Excluded = append(rule.Excluded, t.tree.repoPath(file))
		}
	}
	for _, file := range set.included {
		if repoPath := t.tree.use(file); !slices.Contains(rule.Lists["hdrs"], repoPath) {
			rule.Lists["textual_hdrs"] = append(rule.Lists["textual_hdrs"], repoPath)
		}
	}
	// To keep the folders in order the rule lists them all, unless there is only one.
	includes := t.tree.includesAttr(slices.Concat(t.usage(library).includes, set.besideDirs), set.files)
	if len(includes) == 1 {
		includes = t.tree.includesAttr(slices.Concat(ownDirs, set.besideDirs), set.files)
	}
	rule.Lists["includes"] = includes
	return set.files
}

// findHeaderOwners sets headerOwners, which gives each spelling of a public header to one library.
// If the package installs headers, only those are listed.
func (t *translator) findHeaderOwners(installed headerMap) {
	// Several libraries may share an include folder. The likeliest owner of a header has a source
	// of the same name, and best in the same folder. Of equals, the main library wins, and then the first.
	const (
		sameFolderScore = 4
		sameNameScore   = 2
	)
	best := map[string]int{}
	for _, library := range t.kept {
		if library.Type == "OBJECT" {
			continue
		}
		scores := map[string]int{}
		for _, source := range library.Own.Sources {
			stem := strings.TrimSuffix(source.Path, filepath.Ext(source.Path))
			scores[stem] = sameFolderScore
			scores[filepath.Base(stem)] = sameNameScore
		}
		for spelling, file := range t.publicHeaders(library).exposed {
			isPublic := len(installed) == 0 || installed[spelling] != ""
			looksLikeHeader := srctree.IsHeader(spelling) || path.Ext(spelling) == ""
			stem := strings.TrimSuffix(file, filepath.Ext(file))
			score := 1 + max(scores[stem], scores[filepath.Base(stem)])
			if library == t.main {
				score++
			}
			if isPublic && looksLikeHeader && score > best[spelling] {
				best[spelling] = score
				t.headerOwners[spelling] = library.Name
			}
		}
	}
}
