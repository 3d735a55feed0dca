package verify

// This file says what to do about a second copy in Bazel's module graph.

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// verdicts fails each second copy that allow_copy= does not name.
// The lines of all verdicts go into MODULE.bazel together, so none is printed twice.
func (s *copySearch) verdicts(copies []secondCopy) []Verdict {
	lines := newOverrideLines(s)
	var verdicts []Verdict
	for _, c := range copies {
		v := Verdict{Copy: Copy{Build: Bazel, Packages: []*plan.Package{c.pkg}}, Name: c.pkg.Name}
		v.Summary = fmt.Sprintf("the graph has a second copy, @@%s, %s", c.repo, s.describe(c))
		if v.OK = slices.Contains(c.pkg.Settings.AllowedCopies, c.settingName()); v.OK {
			v.Summary += ", which allow_copy permits"
		} else {
			v.Details = append(s.remedy(c, lines), fmt.Sprintf(
				`If no program links both, add "# gazelle:lockstep_package %s allow_copy=%s" instead.`, v.Name, c.settingName()))
		}
		verdicts = append(verdicts, v)
	}
	return verdicts
}

// settingName returns the copy's name for allow_copy=, which is the same in each version of Bazel.
func (c secondCopy) settingName() string {
	if c.repo.isFromExtension() && c.repo.host() != rootRepo {
		return c.repo.host().name() + "/" + c.repo.name()
	}
	return c.repo.name()
}

// describe says where a copy comes from.
func (s *copySearch) describe(c secondCopy) string {
	switch {
	case c.from.isRepoRule:
		return "from a use_repo_rule of " + moduleTitle(c.repo.host())
	case c.repo.isFromExtension():
		return "from an extension of " + moduleTitle(c.repo.host())
	}
	var users []string
	for _, user := range s.graph.usersOf(c.repo) {
		users = append(users, moduleTitle(user))
	}
	return "a dependency of " + strings.Join(users, " and ")
}

func moduleTitle(module canonical) string {
	if module == rootRepo {
		return "this project"
	}
	return "the module " + module.name()
}

// remedy returns the lines that say how to make the root's pin win.
func (s *copySearch) remedy(c secondCopy, lines *overrideLines) []string {
	ours := s.nameInRoot(c.pkg)
	switch {
	case c.repo.isModule():
		return moduleRemedy(c)
	case c.from.isRepoRule && c.repo.host() == rootRepo:
		return []string{fmt.Sprintf("Remove it from MODULE.bazel, and use @%s.", ours)}
	case c.from.isRepoRule:
		return []string{fmt.Sprintf("Bazel cannot override such a repository. Patch %s to declare it in an extension.",
			moduleTitle(c.repo.host()))}
	case c.from.file == "":
		return []string{fmt.Sprintf("Use that extension in MODULE.bazel, and add override_repo(EXTENSION, %s).",
			overrideArgument(c.repo.name(), ours))}
	}
	return append([]string{"To make this project's pin win (from Bazel 7.4), add to MODULE.bazel:"}, lines.add(c, ours)...)
}

func moduleRemedy(c secondCopy) []string {
	module := c.repo.name()
	if own := c.pkg.Settings.ModuleName(); own != "" {
		return []string{fmt.Sprintf("The package is the module %s, and Bazel cannot merge two modules. Keep one.", own)}
	}
	setting := "registry"
	if tree := c.pkg.SourceTree(); tree != nil && tree.Locked != nil && tree.Locked.Module == module && !c.inRegistry {
		setting = "module"
	}
	return []string{
		"To make this project's pin win, add to the root BUILD file, and run `lockstep lock`:",
		fmt.Sprintf("# gazelle:lockstep_package %s %s=%s", c.pkg.Name, setting, module),
	}
}

// nameInRoot returns the name by which the root module sees a package, which the user may have changed.
func (s *copySearch) nameInRoot(pkg *plan.Package) string {
	seen := s.graph.mappings[rootRepo]
	own := canonical(s.ourExtension + pkg.Repo)
	for _, repo := range seen {
		if repo.isModule() && repo.name() == pkg.Settings.ModuleName() {
			own = repo
		}
	}
	if seen[pkg.Repo] == own {
		return pkg.Repo
	}
	return cmp.Or(seen.nameOf(own), pkg.Repo)
}

// overrideLines writes lines for the root's MODULE.bazel. They are dev dependencies, so its users see none of them.
type overrideLines struct {
	search *copySearch
	// repoNames and proxies hold what the file or earlier lines provide: modules, and variables by extension.
	repoNames map[canonical]string
	proxies   map[string]string
	// variables are those that are taken.
	variables map[string]bool
}

func newOverrideLines(s *copySearch) *overrideLines {
	l := &overrideLines{
		search:    s,
		repoNames: map[canonical]string{},
		proxies:   map[string]string{},
		variables: map[string]bool{},
	}
	for _, file := range s.folders.moduleFiles(rootRepo) {
		for _, stmt := range file.Stmt {
			if assignment, ok := stmt.(*build.AssignExpr); ok {
				l.variables[build.FormatString(assignment.LHS)] = true
			}
		}
	}
	return l
}

// notInIdentifier matches a character that no variable's name has.
var notInIdentifier = regexp.MustCompile(`\W`)

// add returns the lines that are still needed to replace a repository of an extension with one of the root's.
func (l *overrideLines) add(c secondCopy, ours string) []string {
	var lines []string
	host := c.repo.host()
	if host != rootRepo && l.repoNames[host] == "" {
		lines = l.dependOn(host)
	}
	proxy := l.proxies[c.repo.extension()]
	if proxy == "" {
		proxy = notInIdentifier.ReplaceAllString(cmp.Or(host.name(), "root")+"_"+c.from.name, "_")
		for l.variables[proxy] {
			proxy += "_"
		}
		l.variables[proxy] = true
		l.proxies[c.repo.extension()] = proxy
		file := c.from.file
		if host != rootRepo {
			file = "@" + l.repoNames[host] + file
		}
		lines = append(lines, fmt.Sprintf("%s = use_extension(%s, %s, dev_dependency = True)",
			proxy, starlark.Quote(file), starlark.Quote(c.from.name)))
	}
	return append(lines, fmt.Sprintf("override_repo(%s, %s)", proxy, overrideArgument(c.repo.name(), ours)))
}

// dependOn notes the root's name for a module, and returns a bazel_dep if it has none.
func (l *overrideLines) dependOn(module canonical) []string {
	seen := l.search.graph.mappings[rootRepo]
	if l.repoNames[module] = seen.nameOf(module); l.repoNames[module] != "" {
		return nil
	}
	line := "bazel_dep(name = " + starlark.Quote(module.name())
	if version := l.search.folders.version(module); version != "" {
		line += ", version = " + starlark.Quote(version)
	}
	line += ", dev_dependency = True"
	l.repoNames[module] = module.name()
	if _, isTaken := seen[module.name()]; isTaken {
		l.repoNames[module] += "_module"
		line += ", repo_name = " + starlark.Quote(l.repoNames[module])
	}
	return []string{line + ")"}
}

// overrideArgument returns the argument of override_repo that replaces an extension's repository with ours.
func overrideArgument(theirs, ours string) string {
	switch {
	case theirs == ours:
		return starlark.Quote(ours)
	case notInIdentifier.MatchString(theirs):
		return "**{" + starlark.Quote(theirs) + ": " + starlark.Quote(ours) + "}"
	}
	return theirs + " = " + starlark.Quote(ours)
}
