package targets

import (
	"bytes"
	"cmp"
	"errors"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A pair is a package's Release and Debug builds, which together give one set of rules.
type pair struct {
	release, debug *translator
	// leftOut are the faults for which libraries that the main one does not need get no rule.
	leftOut []fault
}

func (p *pair) both() []*translator { return []*translator{p.release, p.debug} }

// translate makes the rules of both builds, or returns an error that names all that the main library cannot carry over.
func (p *pair) translate() error {
	p.pass()
	if err := p.findUnstableFiles(); err != nil {
		return err
	}
	if p.hasClashingFiles() {
		p.debug.tree.modeDir = string(buildfile.DebugMode)
	}
	// A pass may show that others are needed: without a library, or with the targets of another package.
	for isSettled := false; !isSettled; {
		p.pass()
		if err := p.release.ctx.Err(); err != nil {
			return err
		}
		faults := unique(slices.Concat(p.release.faults, p.debug.faults))
		untranslated := unique(slices.Concat(p.release.untranslated, p.debug.untranslated))
		switch {
		case len(faults) > 0:
			if err := p.leaveOut(faults); err != nil {
				return err
			}
		case len(untranslated) > 0:
			p.release.translateToo(untranslated)
		default:
			isSettled = true
		}
	}
	return p.addStandards()
}

func (p *pair) pass() {
	var names []string
	for _, f := range p.leftOut {
		names = append(names, f.library)
	}
	for _, t := range p.both() {
		t.translate(names)
	}
}

// leaveOut leaves out the libraries that have faults, and those that link them. It fails if the main one is among them.
func (p *pair) leaveOut(faults []fault) error {
	main := p.release.main.Name
	var fatal []string
	for _, f := range faults {
		users := p.usersOf(f.library)
		if f.library == main || slices.Contains(users, main) || !p.isKept(f.library) {
			fatal = append(fatal, f.String())
		}
		p.leftOut = append(p.leftOut, f)
		for _, user := range users {
			p.leftOut = append(p.leftOut, fault{user, "it links " + f.library})
		}
	}
	if len(fatal) == 0 {
		return nil
	}
	const remedy = "Turn it off with option=, choose another library with main_target=, " +
		"or write a BUILD file for build_file=."
	return errors.New("this cannot carry over to Bazel:\n    " + strings.Join(fatal, "\n    ") + "\n  " + remedy)
}

// isKept reports whether the last pass has translated a library of that name.
func (p *pair) isKept(name string) bool {
	hasName := func(library *probe.Library) bool { return library.Name == name }
	return slices.ContainsFunc(slices.Concat(p.release.kept, p.debug.kept), hasName)
}

// usersOf returns the names of the libraries that link the one with a name, directly or not, in either build.
func (p *pair) usersOf(name string) []string {
	names := []string{name}
	for i := 0; i < len(names); i++ {
		for _, t := range p.both() {
			isNext := func(other *probe.Library) bool { return other.Repo == t.pkg.Repo && other.Name == names[i] }
			for _, library := range t.kept {
				if slices.ContainsFunc(t.linksOf(library), isNext) && !slices.Contains(names, library.Name) {
					names = append(names, library.Name)
				}
			}
		}
	}
	return names[1:]
}

// addStandards completes the rules of both builds. It is the last step, since it spoils the Debug build's files.
func (p *pair) addStandards() error {
	if len(p.release.standards) == 0 && len(p.debug.standards) == 0 {
		return nil
	}
	following, err := p.debug.followingSources()
	for _, t := range p.both() {
		t.addStandards(following)
	}
	return err
}

// findUnstableFiles finds the saved files that differ each time that they are made. The two builds are in
// different folders, so a file that both have made is proven. For any other, its build type is made once more.
func (p *pair) findUnstableFiles() error {
	unstable := map[string]bool{}
	tried := map[string]bool{}
	for i, t := range p.both() {
		t.unstable = unstable
		other := p.both()[1-i]
		doubtful := maps.Clone(t.tree.saved)
		maps.DeleteFunc(doubtful, func(name string, file savedFile) bool {
			return tried[name] || file.fault != "" || other.tree.hasSaved(file.content)
		})
		if len(doubtful) == 0 {
			continue
		}
		b, err := t.configureAgain(t.pkg, t.cmakeBuild, t.buildType)
		if err != nil {
			return err
		}
		again, err := t.newTranslator(b, t.pkg)
		if err != nil {
			return err
		}
		again.translate(nil)
		for name, file := range doubtful {
			tried[name] = true
			second, exists := again.tree.saved[name]
			unstable[t.tree.savedPath(file.origin)] = !exists || !bytes.Equal(second.content, file.content)
		}
	}
	return nil
}

// hasClashingFiles reports whether the two builds save different files under one name.
func (p *pair) hasClashingFiles() bool {
	for name, file := range p.release.tree.saved {
		if other, exists := p.debug.tree.saved[name]; exists && !bytes.Equal(other.content, file.content) {
			return true
		}
	}
	return false
}

// savedFiles returns the contents of both builds' saved files, by their paths below the platform's folder.
func (p *pair) savedFiles() map[string][]byte {
	files := map[string][]byte{}
	for _, t := range p.both() {
		for name, file := range t.tree.saved {
			files[name] = file.content
		}
	}
	return files
}

// rewritten returns what the builds have done to the package's source, for the record's field of that name.
func (p *pair) rewritten() map[string][]string {
	names := maps.Clone(p.release.original)
	isUsed := map[string]bool{}
	for _, t := range p.both() {
		maps.Copy(names, t.tree.configured)
		for _, file := range t.tree.saved {
			isUsed[t.tree.savedPath(file.origin)] = true
		}
	}
	rewritten := map[string][]string{}
	for name := range names {
		before := cmp.Or(p.release.original[name].SHA256, buildfile.Removed)
		var after []string
		for _, t := range p.both() {
			after = append(after, cmp.Or(t.tree.configured[name].SHA256, buildfile.Removed))
		}
		switch after = without(after, []string{before}); {
		case len(after) > 1 && !isUsed[path.Join("source", name)]:
			rewritten[name] = []string{buildfile.AnyContent}
		case len(after) > 0:
			rewritten[name] = after
		}
	}
	return rewritten
}

// warnings returns those of both builds, and one for the libraries that are left out.
func (p *pair) warnings() []string {
	warnings := p.release.settingWarnings()
	for _, t := range p.both() {
		warnings = slices.Concat(warnings, t.warnings, t.userFlagWarnings())
	}
	if len(p.leftOut) > 0 {
		var lines []string
		named := map[string]bool{}
		for _, f := range p.leftOut {
			if !named[f.library] {
				lines = append(lines, f.String())
			}
			named[f.library] = true
		}
		warnings = append(warnings, "these libraries are left out, since they cannot carry over to Bazel and "+
			p.release.main.Name+" does not need them; skip_target= does that with no warning:\n    "+
			strings.Join(lines, "\n    "))
	}
	return unique(warnings)
}

// withModes returns the rules of both builds: once if they agree, and else once for each mode.
// A rule that only one build has is empty in the other.
func withModes(release, debug []buildfile.Rule) []buildfile.Rule {
	// variant returns the one of some rules that has the name of a model.
	variant := func(rules []buildfile.Rule, model buildfile.Rule) buildfile.Rule {
		if i := slices.IndexFunc(rules, func(rule buildfile.Rule) bool { return rule.Name == model.Name }); i >= 0 {
			return rules[i]
		}
		return buildfile.Rule{Name: model.Name, Public: model.Public}
	}
	var rules []buildfile.Rule
	done := map[string]bool{}
	for _, rule := range slices.Concat(release, debug) {
		if done[rule.Name] {
			continue
		}
		done[rule.Name] = true
		forOpt := variant(release, rule)
		forDebug := variant(debug, rule)
		if reflect.DeepEqual(forOpt, forDebug) {
			rules = append(rules, rule)
			continue
		}
		forOpt.Mode = buildfile.OptMode
		forDebug.Mode = buildfile.DebugMode
		rules = append(rules, forOpt, forDebug)
	}
	return rules
}
