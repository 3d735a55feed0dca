package targets

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A part is the sources of a library that Bazel can compile with one set of flags.
type part struct {
	compilation
	sources []string
	// included are the package's files that they include.
	included []string
	// searched are the include folders that hold any of those.
	searched []string
}

// suffixes are those by which Bazel tells each language.
var suffixes = map[string][]string{
	"C":   {".c", ".S", ".s"},
	"CXX": {".cc", ".cpp", ".cxx", ".c++", ".C"},
	"ASM": {".S", ".s"},
}

func (t *translator) parts(library *probe.Library) []part {
	target := library.Own
	if library.Type == "INTERFACE" {
		target = library.Probe // its INTERFACE_SOURCES are compiled by whoever links it
	}
	var parts []part
	for _, group := range target.CompileGroups {
		p := part{compilation: t.compilation(group)}
		p.uses = without(p.uses, []*probe.Library{library})
		p.options = append(p.options, t.standard(group, p.compilation)...)
		for _, index := range group.SourceIndexes {
			source := target.Sources[index].Path
			if t.tree.owns(source) && isFile(source) {
				p.sources = append(p.sources, source)
			} else if isFile(source) && !t.tree.leaks(source) || t.tree.owner(source) != "" {
				t.failf(library, "it compiles %s, which is outside the package", source)
			}
		}
		if len(p.sources) == 0 || !t.checkLanguage(library, group, &p) {
			continue
		}
		t.findIncluded(library, group, &p)
		if i := slices.IndexFunc(parts, func(other part) bool { return reflect.DeepEqual(other.compilation, p.compilation) }); i >= 0 {
			parts[i].sources, parts[i].included = append(parts[i].sources, p.sources...), append(parts[i].included, p.included...)
			parts[i].searched = append(parts[i].searched, p.searched...)
		} else {
			parts = append(parts, p)
		}
	}
	return parts
}

// checkLanguage reports whether Bazel can compile the sources, and tells it of C files that are C++.
func (t *translator) checkLanguage(library *probe.Library, group probe.CompileGroup, p *part) bool {
	for _, source := range p.sources {
		switch suffix := filepath.Ext(source); {
		case slices.Contains(suffixes[group.Language], suffix):
		case group.Language == "CXX" && suffix == ".c":
			p.options = unique(append(p.options, flag{"-x", "c++"}))
		default:
			t.failf(library, "it compiles %s as %s, which cc_library cannot", source, group.Language)
			return false
		}
	}
	return true
}

func (t *translator) findIncluded(library *probe.Library, group probe.CompileGroup, p *part) {
	seen, err := t.preprocess(group, p.sources)
	if command.Failed(err) {
		lines := slices.DeleteFunc(strings.Split(err.Error(), "\n"), func(line string) bool { return !strings.Contains(line, "error") })
		t.failf(library, "its sources do not compile after the configure step alone: %s", strings.Join(lines[:min(1, len(lines))], ""))
	} else if err != nil {
		t.failf(library, "%v", err)
	}
	seen = slices.DeleteFunc(seen, func(file string) bool { return !t.tree.owns(file) })
	reached, beside := t.tree.reach(slices.Concat(p.sources, seen), p.includes)
	p.included = unique(slices.Concat(seen, reached))
	for _, dir := range slices.Concat(beside, p.includes) {
		if t.tree.owns(dir) && len(t.tree.folders(dir, p.included)) > 0 {
			p.searched = append(p.searched, dir)
		}
	}
}

// fitsInto reports whether the part may share a rule with an interface, which Bazel applies to the sources too.
func (p part) fitsInto(u usage) bool {
	return len(without(p.searched, u.includes)) == 0 && len(without(u.defines, p.defines)) == 0
}

// compileIn adds a part to a rule that already has an interface and its headers.
func (t *translator) compileIn(rule *buildfile.Rule, library *probe.Library, p part, u usage, headers []string) {
	add := func(name string, values ...string) { rule.Lists[name] = append(rule.Lists[name], values...) }
	for _, source := range p.sources {
		add("srcs", t.tree.use(source))
	}
	for _, file := range without(p.included, headers) {
		if slices.Contains([]string{".h", ".hh", ".hpp", ".hxx"}, filepath.Ext(file)) {
			add("srcs", t.tree.use(file))
		} else {
			add("textual_hdrs", t.tree.use(file))
		}
	}
	for _, dir := range without(p.searched, u.includes) {
		add("includes", t.tree.folders(dir, p.included)...)
	}

	var inherited []string
	for _, dependency := range p.uses {
		inherited = append(inherited, t.usage(dependency).defines...)
	}
	add("local_defines", escapeAll(without(p.defines, u.defines, inherited))...)
	for _, f := range p.options {
		switch {
		case (f.name == "-include" || f.name == "-imacros") && t.tree.owns(f.value) && srctree.IsHeader(f.value):
			add("srcs", t.tree.use(filepath.Clean(f.value)))
			add("copts", f.name+" $(location "+t.tree.use(filepath.Clean(f.value))+")")
		case absolutePath.MatchString(f.name) || filepath.IsAbs(f.value):
			t.failf(library, "it is compiled with %s, which holds a path of this machine", f)
		default:
			add("copts", f.String())
		}
	}
	interfaces := func(l *probe.Library) []*probe.Library { return t.usage(l).uses }
	add("implementation_deps", t.labels(library, without(direct(p.uses, interfaces), u.uses))...)
	add("implementation_deps", t.ownersOf(library, without(p.includes, u.includes), p.uses)...)
}

func isDir(dir string) bool {
	info, err := os.Stat(dir)
	return err == nil && info.IsDir()
}
