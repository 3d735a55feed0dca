package targets

import (
	"cmp"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// A part is the sources of a library that Bazel can compile with one set of flags.
type part struct {
	compilation
	standard standard
	sources  []string
	// included are the package's files that the sources include.
	included []string
	// lines are the #include lines that the compiler may have followed to get them.
	lines []inclusion
}

// partSuffix follows a library's name in that of a private rule for one of its parts.
const partSuffix = ".sources"

// sourceSuffixes are those by which Bazel tells each of CMake's languages.
var sourceSuffixes = map[string][]string{
	"C":   {".c", ".S", ".s"},
	"CXX": {".cc", ".cpp", ".cxx", ".c++", ".C"},
	"ASM": {".S", ".s"},
}

// parts groups a library's sources by how they are compiled. A library of headers has none.
func (t *translator) parts(library *probe.Library) []part {
	features := library.Features
	if library.Type == "INTERFACE" {
		features = library.UserFeatures
	}
	var parts []part
	for _, group := range compiledTarget(library).CompileGroups {
		p := part{compilation: t.compilation(group), standard: standardOf(group, features)}
		p.uses = without(p.uses, []*probe.Library{library})
		if p.standard.hasFlag {
			p.options = slices.DeleteFunc(p.options, probe.Flag.SetsStandard)
		}
		for _, source := range sourcesOf(library, group) {
			switch {
			case t.tree.owns(source):
				p.sources = append(p.sources, source)
			case !t.tree.hasScratchPath(source) || t.tree.otherOwner(source) != "":
				t.failf(library.Name, "it compiles %s, which is outside the package", source)
			default:
				// This is one of the probe's own sources.
			}
		}
		if len(p.sources) == 0 || !t.setLanguage(library, group, &p) {
			continue
		}
		t.findIncluded(library, &p)
		parts = mergePart(parts, p)
	}
	for i := range parts {
		t.addFoldersBeside(&parts[i], parts[i].lines)
	}
	t.checkPrebuiltObjects(library)
	return parts
}

// mergePart adds p's files to the part that is compiled in the same way, or else appends p.
func mergePart(parts []part, p part) []part {
	for i, other := range parts {
		if reflect.DeepEqual(other.compilation, p.compilation) && other.standard == p.standard {
			parts[i].sources = append(parts[i].sources, p.sources...)
			parts[i].included = append(parts[i].included, p.included...)
			parts[i].lines = append(parts[i].lines, p.lines...)
			return parts
		}
	}
	return append(parts, p)
}

// checkPrebuiltObjects records a fault for an object among a library's sources that no library compiles.
func (t *translator) checkPrebuiltObjects(library *probe.Library) {
	for _, source := range compiledTarget(library).Sources {
		isObject := slices.Contains([]string{".o", ".obj"}, filepath.Ext(source.Path))
		if isObject && t.artifactOwner(source.Path) == nil {
			t.failf(library.Name, "it holds the object %s, which no library of the package compiles", source.Path)
		}
	}
}

// setLanguage adds "-x c++" to a part whose .c files are C++. It records a fault
// and reports false if Bazel cannot compile the sources as the group's language.
func (t *translator) setLanguage(library *probe.Library, group probe.CompileGroup, p *part) bool {
	for _, source := range p.sources {
		switch suffix := filepath.Ext(source); {
		case slices.Contains(sourceSuffixes[group.Language], suffix):
			// Bazel picks the same language.
		case group.Language == "CXX" && suffix == ".c":
			p.options = unique(append(p.options, probe.Flag{Name: "-x", Value: "c++"}))
		default:
			t.failf(library.Name, "it compiles %s as %s, which cc_library cannot", source, group.Language)
			return false
		}
	}
	return true
}

// findIncluded sets a part's included and lines, from what the compiler reads and from a scan of the #include lines.
func (t *translator) findIncluded(library *probe.Library, p *part) {
	var read []string
	var err error
	for _, source := range p.sources {
		reading := t.readings[compiledSource{library, source}]
		read = append(read, reading.files...)
		err = cmp.Or(err, reading.err)
	}
	if command.Failed(err) {
		t.failf(library.Name, "its sources do not compile: %s", firstError(err))
	} else if err != nil {
		t.failf(library.Name, "%v", err)
	}
	read = unique(read)
	scanned, lines := t.tree.scanIncludes(slices.Concat(p.sources, t.tree.owned(read)), p.searchPath)
	p.included = unique(slices.Concat(t.tree.owned(read), scanned))

	wasRead := setOf(slices.Concat(p.sources, read, []string{""}))
	t.checkSystemUse(library, probe.SystemHeader, t.systemHeaders(lines, wasRead))
	p.lines = slices.DeleteFunc(lines, func(line inclusion) bool {
		isFollowed := wasRead[line.from] && wasRead[line.file]
		return !isFollowed && !t.tree.isParted(line)
	})
}

// searched returns those of a part's folders that the package owns, and that hold any file that it includes.
func (t *translator) searched(p part, dirs []string) []string {
	return slices.DeleteFunc(t.tree.owned(dirs), func(dir string) bool {
		return len(t.tree.repoIncludes(dir, p.included)) == 0
	})
}

// canShareRule reports whether one rule can hold both a part and a library's interface, with its public headers.
// Bazel gives a rule's include folders to its users too, and its defines to its sources too.
func (t *translator) canShareRule(p part, u usage, headers []string) bool {
	searched := t.searched(p, p.includes)
	inPublicOrder := without(u.includes, without(u.includes, searched))
	search := t.searchFor(p, u.includes, headers)
	getsWrongFile := slices.ContainsFunc(p.lines, func(line inclusion) bool { return search.wrongFile(line) != "" })
	return slices.Equal(searched, inPublicOrder) && !getsWrongFile && len(without(u.defines, p.defines)) == 0
}

// addPart adds a part's files and flags to a rule, less what the rule already has from the usage
// and the public headers given. It returns the labels of the further dependencies that the part needs.
func (t *translator) addPart(rule *buildfile.Rule, library *probe.Library, p part, u usage, headers []string) []string {
	add := func(attr string, values ...string) { rule.Lists[attr] = append(rule.Lists[attr], values...) }
	for _, source := range p.sources {
		add("srcs", t.tree.use(cmp.Or(t.tree.linkTarget(source), source)))
	}
	for _, file := range without(p.included, headers) {
		// In srcs, Bazel would compile or refuse a file with any other suffix.
		if slices.Contains([]string{".h", ".hh", ".hpp", ".hxx"}, filepath.Ext(file)) {
			add("srcs", t.tree.use(file))
		} else {
			add("textual_hdrs", t.tree.use(file))
		}
	}
	// With a usage these are among the public folders, though one may need its second form only for a private header.
	includes := unique(slices.Concat(u.includes, t.searched(p, p.includes)))
	if items := t.tree.includesAttr(includes, slices.Concat(p.included, headers)); len(items) > 1 || len(u.includes) == 0 {
		rule.Lists["includes"] = unique(append(items, rule.Lists["includes"]...))
	} else if len(without(includes, t.inheritedUsage(u).includes)) > 0 {
		add("includes", items...)
	}
	t.checkSearch(library.Name, p, t.searchFor(p, includes, headers))

	var inherited []string
	for _, dependency := range p.uses {
		inherited = append(inherited, t.usage(dependency).defines...)
	}
	add("local_defines", escapeAll(t.withoutUnusedPaths(library.Name, p, without(p.defines, u.defines, inherited)))...)
	t.checkLostMacros(library.Name, slices.Concat(p.sources, p.included))
	add("copts", t.copts(library, p)...)
	if p.standard.name != "" {
		t.standards = append(t.standards, standardUse{p.standard, rule.Name, library, p.sources[0]})
	}
	return t.inSearchOrder(p.all(), slices.Concat(
		t.labels(library, without(direct(p.uses, t.usesOf), u.uses)),
		t.includeDeps(library, without(p.all(), u.includes), p.uses),
	))
}

// copts returns a part's flags, other than its defines, its plain include folders and its standard.
func (t *translator) copts(library *probe.Library, p part) []string {
	var copts []string
	addPath := func(name, repoPath string) {
		copts = append(copts, name+" "+buildfile.RootFolder+strings.TrimSuffix("/"+escape(repoPath), "/."))
	}
	for _, kind := range []struct {
		name string
		dirs []string
	}{{"-iquote", p.quoted}, {"-idirafter", p.after}} {
		for _, dir := range t.tree.owned(kind.dirs) {
			for _, folder := range t.tree.repoIncludes(dir, p.included) {
				addPath(kind.name, folder)
			}
		}
	}
	for _, f := range p.options {
		switch header := filepath.Clean(f.Value); {
		case f.ForcesInclude() && filepath.IsAbs(header) && t.tree.owns(header):
			addPath(f.Name, t.tree.use(header))
		case f.ForcesInclude() && t.spellingInOther(p, header) != "":
			copts = append(copts, forBazel(probe.Flag{Name: f.Name, Value: t.spellingInOther(p, header)}))
		case f.HasAbsolutePath():
			t.failf(library.Name, "it is compiled with %s, which holds a path of this machine", f)
		default:
			copts = append(copts, forBazel(f))
		}
	}
	return copts
}

// spellingInOther returns a name by which a part's search finds a header of another package, or "".
func (t *translator) spellingInOther(p part, header string) string {
	if t.tree.otherOwner(header) == "" {
		return ""
	}
	search := t.searchFor(p, p.includes, nil)
	for _, dir := range p.includes {
		spelling, isInside := workspace.Below(dir, header)
		if isInside && search.find(inclusion{directive: directive{name: spelling, quoted: true}}) == header {
			return spelling
		}
	}
	return ""
}
