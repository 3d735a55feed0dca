package compare

// This file words the remedy for a define that a package's own CMake code makes. Translated rules are from a
// configure that had none of the project's variables, so the way out is an option that both builds get.

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// definers returns, by macro, the packages whose CMake code gives it to a target. Nil stands for the project.
func (b *CMakeBuild) definers(a *atlas) map[string][]*Package {
	definers := map[string][]*Package{}
	for _, target := range b.model.Targets {
		for _, group := range target.CompileGroups {
			for _, define := range group.Defines {
				// A define that a library passes on is put down to the command that links it.
				command, file := target.BacktraceGraph.Call(define.Backtrace)
				if file == "" || command == "target_link_libraries" {
					continue
				}
				if !filepath.IsAbs(file) {
					file = filepath.Join(b.model.Folders[0].Source, file)
				}
				name := leadingName(define.Define)
				if pkg := a.locate(file).pkg; !slices.Contains(definers[name], pkg) {
					definers[name] = append(definers[name], pkg)
				}
			}
		}
	}
	return definers
}

// optionRemedy returns the remedy for a define that a translated package makes in just one way, and else "".
func (a adviser) optionRemedy(u *unit, d difference) string {
	if d.kind != DefineDiffers || d.given == [2]wordList{} || slices.Contains(a.definers[d.define], nil) {
		return ""
	}
	for _, pkg := range slices.Concat([]*Package{d.pkg, u.owner()}, a.definers[d.define]) {
		if !pkg.isTranslated() {
			continue
		}
		// CMake tells nothing of a library that has only headers, so there the option is the only sign.
		isOption := a.isOption(pkg, d.define)
		isInCMake := slices.Contains(a.definers[d.define], pkg) || isOption
		isOwn := pkg.rulesDefine(d.define)
		if d.given[bazelSide] == "" {
			isOwn = isInCMake
		}
		if !isOwn {
			continue
		}
		const form = "`# gazelle:lockstep_package %s option=%s` to the root BUILD file, and run `lockstep targets %[1]s`."
		key := settings.Quote(pkg.Name)
		if value := a.optionValue(d.cause); isOption && value != "" {
			return "Add " + fmt.Sprintf(form, key, settings.Quote(d.define+" "+value))
		}
		return "The package's own CMake code decides this. If a variable of yours steers that, add " +
			fmt.Sprintf(form, key, `"NAME VALUE"`)
	}
	return ""
}

// isOption reports whether a name is one of a package's options. One that the project sets plainly is not in the cache.
func (a adviser) isOption(pkg *Package, name string) bool {
	if _, isCached := a.cache[name]; isCached {
		return true
	}
	text, _ := os.ReadFile(filepath.Join(pkg.CMakeDir, pkg.SourceSubdir, "CMakeLists.txt")) // It is only for advice.
	return regexp.MustCompile(`(?m)^\s*(?i:\w*option)\s*\(\s*` + regexp.QuoteMeta(name) + `\s`).Match(text)
}

// optionValue returns the value that CMake's build has given the option of a define's name, or "" if that is not known.
// A plain variable may hide the cache's value, so the define has the last word.
func (a adviser) optionValue(c cause) string {
	cached := a.cache[c.define]
	_, value, hasValue := strings.Cut(string(c.given[cmakeSide]), "=")
	switch {
	case c.given[cmakeSide] == "" || value == "0":
		if cmaketext.IsTrue(cached) {
			return "OFF"
		}
		return cmp.Or(cached, "OFF")
	case !hasValue && cmaketext.IsTrue(cached):
		return cached
	case !hasValue:
		return "ON"
	case strings.Trim(value, `"`) == cached:
		return cached
	}
	return ""
}

// rulesDefine reports whether one of the package's translated rules defines a macro.
func (p *Package) rulesDefine(name string) bool {
	isMacro := func(define string) bool { return leadingName(strings.TrimPrefix(define, "-D")) == name }
	defines := func(rule buildfile.Rule) bool {
		lists := rule.Lists
		return slices.ContainsFunc(slices.Concat(lists["defines"], lists["local_defines"], lists["copts"]), isMacro)
	}
	return slices.ContainsFunc(p.Records, func(r *buildfile.Record) bool { return slices.ContainsFunc(r.Rules, defines) })
}
