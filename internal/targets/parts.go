package targets

import (
	"cmp"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A part is the sources of a library that Bazel can compile with one set of flags.
type part struct {
	compilation
	sources []string
	// included are the package's files that the sources include.
	included []string
	// searched are the include folders that hold any of those.
	searched []string
}

// sourceSuffixes are those by which Bazel tells each of CMake's languages.
var sourceSuffixes = map[string][]string{
	"C":   {".c", ".S", ".s"},
	"CXX": {".cc", ".cpp", ".cxx", ".c++", ".C"},
	"ASM": {".S", ".s"},
}

// parts groups a library's sources by how they are compiled. A library of headers has none.
func (t *translator) parts(library *probe.Library) []part {
	target := library.Own
	if library.Type == "INTERFACE" {
		target = library.Probe // its INTERFACE_SOURCES are compiled by whoever links it
	}
	var parts []part
	for _, group := range target.CompileGroups {
		p := part{compilation: t.compilation(group)}
		p.uses = without(p.uses, []*probe.Library{library})
		t.addStandard(group, &p)
		for _, index := range group.SourceIndexes {
			source := target.Sources[index].Path
			// The rest are the probe's own sources, and generated ones, which checkGenerators reports.
			isOfThisMachine := isFile(source) && !t.tree.hasScratchPath(source)
			if t.tree.owns(source) && isFile(source) {
				p.sources = append(p.sources, source)
			} else if isOfThisMachine || t.tree.otherOwner(source) != "" {
				t.failf(library.Name, "it compiles %s, which is outside the package", source)
			}
		}
		if len(p.sources) == 0 || !t.setLanguage(library, group, &p) {
			continue
		}
		t.findIncluded(library, group, &p)
		parts = mergePart(parts, p)
	}
	return parts
}

// mergePart adds p's files to the part that is compiled in the same way, or else appends p.
func mergePart(parts []part, p part) []part {
	for i, other := range parts {
		if reflect.DeepEqual(other.compilation, p.compilation) {
			parts[i].sources = append(parts[i].sources, p.sources...)
			parts[i].included = append(parts[i].included, p.included...)
			parts[i].searched = append(parts[i].searched, p.searched...)
			return parts
		}
	}
	return append(parts, p)
}

// bazelStandard is the C++ standard of Bazel 7's default toolchain.
const bazelStandard = 14

// isNewerThanBazels reports whether a C++ standard, such as "20", is later than bazelStandard. "98" is not.
func isNewerThanBazels(standard string) bool {
	year, _ := strconv.Atoi(standard)
	return year > bazelStandard && year < 98
}

// addStandard gives a part the -std flag that CMake leaves out because this compiler's
// default is enough, and that Bazel needs because it sets an older one. A library that
// asks only for an old standard follows the user's, on which its ABI may depend.
func (t *translator) addStandard(group probe.CompileGroup, p *part) {
	standard := cmp.Or(group.LanguageStandard.Standard, t.survey.DefaultStandard)
	if group.Language == "CXX" && isNewerThanBazels(standard) && !slices.ContainsFunc(p.options, probe.Flag.SetsStandard) {
		p.options = append(p.options, probe.Flag{Name: "-std=gnu++" + standard})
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

// findIncluded sets a part's included and searched, from what the compiler reads and from a scan of the #include lines.
func (t *translator) findIncluded(library *probe.Library, group probe.CompileGroup, p *part) {
	read, err := t.preprocess(group, p.sources)
	if command.Failed(err) {
		t.failf(library.Name, "its sources do not compile after the configure step alone: %s",
			errorLine.FindString(err.Error()))
	} else if err != nil {
		t.failf(library.Name, "%v", err)
	}
	read = t.tree.owned(read)
	scanned, extraDirs := t.tree.scanIncludes(slices.Concat(p.sources, read), p.includes)
	p.included = unique(slices.Concat(read, scanned))
	for _, dir := range t.tree.owned(slices.Concat(extraDirs, p.includes)) {
		if len(t.tree.repoIncludes(dir, p.included)) > 0 {
			p.searched = append(p.searched, dir)
		}
	}
}

// errorLine matches a line of a compiler's output that has the word "error".
var errorLine = regexp.MustCompile(`.*error.*`)

// canShareRuleWith reports whether one rule can hold both the part and a library's interface.
// Bazel gives a rule's include folders to its users too, and its defines to its sources too.
func (p part) canShareRuleWith(u usage) bool {
	return len(without(p.searched, u.includes)) == 0 && len(without(u.defines, p.defines)) == 0
}

// addPart adds a part's files and flags to a rule, less what the rule already has from the usage
// and the public headers given. It returns the labels of the further dependencies that the part needs.
func (t *translator) addPart(rule *buildfile.Rule, library *probe.Library, p part, u usage, headers []string) []string {
	add := func(attr string, values ...string) { rule.Lists[attr] = append(rule.Lists[attr], values...) }
	for _, source := range p.sources {
		add("srcs", t.tree.use(source))
	}
	for _, file := range without(p.included, headers) {
		// In srcs, Bazel would compile or refuse a file with any other suffix.
		if slices.Contains([]string{".h", ".hh", ".hpp", ".hxx"}, filepath.Ext(file)) {
			add("srcs", t.tree.use(file))
		} else {
			add("textual_hdrs", t.tree.use(file))
		}
	}
	for _, dir := range without(p.searched, u.includes) {
		add("includes", t.tree.repoIncludes(dir, p.included)...)
	}

	var inherited []string
	for _, dependency := range p.uses {
		inherited = append(inherited, t.usage(dependency).defines...)
	}
	add("local_defines", escapeAll(without(p.defines, u.defines, inherited))...)
	for _, f := range p.options {
		forcesInclude := f.Name == "-include" || f.Name == "-imacros"
		switch {
		case forcesInclude && t.tree.owns(f.Value) && srctree.IsHeader(f.Value):
			header := t.tree.use(filepath.Clean(f.Value))
			add("srcs", header)
			add("copts", f.Name+" $(location "+header+")")
		case f.HasAbsolutePath():
			t.failf(library.Name, "it is compiled with %s, which holds a path of this machine", f)
		default:
			add("copts", forBazel(f))
		}
	}
	return slices.Concat(
		t.labels(library, without(direct(p.uses, t.usesOf), u.uses)),
		t.includeDeps(library, without(p.includes, u.includes), p.uses),
	)
}
