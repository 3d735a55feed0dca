package verify

// This file finds the second copies of the packages in Bazel's module graph.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// An otherRepo is a repository of the graph that is not one of the project's packages.
type otherRepo struct {
	repo canonical
	// from is the zero value for a module.
	from extension
	// upstreams are the projects that it is fetched from. They are complete only if isKnown.
	upstreams []string
	isKnown   bool
	// inRegistry marks a module of the built-in table.
	inRegistry bool
	// mayBeUnused marks one that is in the graph whether or not anything needs it: a module that Bazel
	// brings, or a repository that no module imports. It counts only if a target depends on it.
	mayBeUnused bool
}

// A secondCopy is another repository of a package's upstream.
type secondCopy struct {
	otherRepo
	pkg *plan.Package
}

// A copySearch is the state of one search for second copies.
type copySearch struct {
	bazel   graphClient
	plan    *plan.Plan
	table   upstream.Registry
	folders moduleFolders
	graph   *moduleGraph
	// ourExtension starts the names of the packages' own repositories.
	ourExtension string
	// gaps say what could not be examined.
	gaps []string
}

// secondCopies returns a verdict for each second copy of a package in Bazel's module graph, and warns of what
// it could not examine. fetched are Bazel's copies, which tell whether it uses modules.
func (w graphClient) secondCopies(
	ctx context.Context, loaded *project.Loaded, fetched []Copy, diagnostics *resolver.Diagnostics,
) (verdicts []Verdict, err error) {
	if !slices.ContainsFunc(fetched, func(c Copy) bool { return c.Dir != "" && namingOf(c.Dir) != plainNames }) {
		return nil, nil
	}
	if w.IsForeign {
		diagnostics.Warnf(resolver.Position{}, "", "could not examine Bazel's module graph for second copies of "+
			"the packages; put the build's own Bazel on PATH")
		return nil, nil
	}
	s := &copySearch{
		bazel:   w,
		plan:    loaded.Plan,
		table:   upstream.NewRegistry(loaded.Settings.Audit.Modules),
		folders: moduleFolders{root: w.Root, external: filepath.Join(w.OutputBase, "external")},
	}
	restore := keepBazelsLock(ctx, loaded.Disk)
	defer func() { err = errors.Join(err, restore()) }()

	if s.graph, err = w.moduleGraph(ctx); err == nil {
		verdicts = s.verdicts(s.find(ctx))
	} else {
		s.noteGap("Bazel's module graph", err)
	}
	for _, gap := range s.gaps {
		diagnostics.Warnf(resolver.Position{}, "", "%s", gap)
	}
	return verdicts, ctx.Err()
}

func (s *copySearch) noteGap(what string, cause error) {
	remedy := "mend that"
	if !s.bazel.mayFetch {
		remedy = "try without --offline"
	}
	s.gaps = append(s.gaps, fmt.Sprintf("could not examine %s for second copies of the packages: %s; %s",
		what, strings.TrimSuffix(cause.Error(), "."), remedy))
}

// find returns the second copies, by repository and then by package.
func (s *copySearch) find(ctx context.Context) []secondCopy {
	others := append(s.otherModules(), s.otherExtensionRepos(ctx)...)
	s.askForUpstreams(ctx, others)
	packagesByUpstream := map[string][]*plan.Package{}
	for _, pkg := range s.plan.Packages {
		for _, project := range pkg.Upstreams() {
			packagesByUpstream[project] = append(packagesByUpstream[project], pkg)
		}
	}
	var found []secondCopy
	for _, other := range others {
		if pkg := s.packageOf(other, packagesByUpstream); pkg != nil {
			found = append(found, secondCopy{other, pkg})
		}
	}
	return s.withoutUnused(ctx, found)
}

// packageOf returns the package that a repository is a copy of, or nil. Several packages may share an
// upstream, and then its name decides.
func (s *copySearch) packageOf(other otherRepo, byUpstream map[string][]*plan.Package) *plan.Package {
	name := strings.ToLower(other.repo.name())
	hasName := func(pkg *plan.Package) bool {
		return strings.EqualFold(pkg.Name, name) || strings.EqualFold(pkg.Repo, name)
	}
	var matches []*plan.Package
	for _, project := range other.upstreams {
		matches = append(matches, byUpstream[project]...)
	}
	// CMake gives another lockstep project the root's package of the same key, whatever its source.
	isModuleWithNoSource := other.repo.isModule() && len(other.upstreams) == 0
	goesByName := other.from.isLocksteps() || isModuleWithNoSource
	for _, pkg := range s.plan.Packages {
		tree := pkg.SourceTree()
		isTreesModule := other.repo.isModule() && tree != nil && tree.Locked != nil && tree.Locked.Module == name
		isNamesake := goesByName && len(pkg.Trees) > 0 && hasName(pkg)
		if isTreesModule || isNamesake {
			matches = append(matches, pkg)
		}
	}
	if len(matches) == 0 {
		return nil
	}
	return matches[max(0, slices.IndexFunc(matches, hasName))]
}

// isPackagesModule reports whether a module is how Bazel gets one of the packages.
func (s *copySearch) isPackagesModule(module canonical) bool {
	isItsPackage := func(pkg *plan.Package) bool { return pkg.Settings.ModuleName() == module.name() }
	return module.isModule() && slices.ContainsFunc(s.plan.Packages, isItsPackage)
}

// otherModules returns the modules that are no package's own. The root's overrides and the table tell their upstreams.
func (s *copySearch) otherModules() []otherRepo {
	rootFiles := s.folders.moduleFiles(rootRepo)
	var others []otherRepo
	for _, module := range s.graph.modules() {
		if !module.isModule() || s.isPackagesModule(module) {
			continue
		}
		other := otherRepo{repo: module}
		other.upstreams, other.isKnown = declaredUpstreams(rootFiles, "module_name", module.name())
		if projects := s.table.Projects(module.name()); len(projects) > 0 {
			other.upstreams = append(other.upstreams, projects...)
			other.isKnown = true
			other.inRegistry = true
		}
		if s.graph.isBazels(module) {
			other.isKnown = true // The table has all C and C++ libraries among them.
			other.mayBeUnused = s.graph.mappings[rootRepo].nameOf(module) == ""
		}
		others = append(others, other)
	}
	return others
}

// otherExtensionRepos returns the repositories of each extension that is neither ours nor Bazel's,
// and that some module which is not Bazel's imports from.
func (s *copySearch) otherExtensionRepos(ctx context.Context) []otherRepo {
	imported := map[canonical]bool{}
	// samples has one imported repository of each extension.
	samples := map[string]canonical{}
	for _, module := range s.graph.modules() {
		for _, repo := range s.graph.mappings[module] {
			if repo.isFromExtension() && !s.graph.isBazels(module) && !s.graph.isBazels(repo.host()) {
				imported[repo] = true
				samples[repo.extension()] = min(repo, cmp.Or(samples[repo.extension()], repo))
			}
		}
	}
	s.ourExtension = s.findOurExtension()
	delete(samples, s.ourExtension)

	all := maps.Clone(imported)
	evaluated := s.evaluate(ctx, slices.Sorted(maps.Values(samples)))
	extensions := map[string]extension{}
	for prefix, sample := range samples {
		extensions[prefix] = s.extensionOf(ctx, sample)
		for _, repo := range evaluated[sample] {
			all[repo] = true
		}
	}
	var others []otherRepo
	for _, repo := range slices.Sorted(maps.Keys(all)) {
		from, isOther := extensions[repo.extension()]
		if !isOther || !repo.isFromExtension() {
			continue
		}
		other := otherRepo{repo: repo, from: from, mayBeUnused: !imported[repo]}
		other.upstreams, other.isKnown = declaredUpstreams(from.sources, "name", repo.name())
		// Bazel cannot tell of an extension that fails, and there is a warning of that.
		other.isKnown = other.isKnown || from.isLocksteps() || evaluated[samples[repo.extension()]] == nil
		others = append(others, other)
	}
	return others
}

// findOurExtension returns the [canonical.extension] of the project's own packages, or "" if it imports none.
func (s *copySearch) findOurExtension() string {
	tried := map[string]bool{}
	seen := s.graph.mappings[rootRepo]
	for _, name := range slices.Sorted(maps.Keys(seen)) {
		repo := seen[name]
		if !repo.isFromExtension() || repo.host() != rootRepo || tried[repo.extension()] {
			continue
		}
		x, _ := s.folders.extensionOf(rootRepo, name, repo)
		if x.file == workspace.Label(s.plan.Out, emit.ExtensionsFile) {
			return repo.extension()
		}
		// Under another name than its own, the repository may be ours in place of another extension's.
		tried[repo.extension()] = name == repo.name()
	}
	return ""
}

// evaluate has Bazel evaluate the extensions of some repositories, and returns the mappings of those that it can.
func (s *copySearch) evaluate(ctx context.Context, repos []canonical) map[canonical]mapping {
	if len(repos) == 0 {
		return nil
	}
	found, err := s.bazel.mappings(ctx, repos)
	switch {
	case err == nil:
		return found
	case len(repos) == 1:
		s.noteGap("the extension of @@"+string(repos[0]), err)
		return nil
	}
	found = map[canonical]mapping{}
	maps.Copy(found, s.evaluate(ctx, repos[:len(repos)/2]))
	maps.Copy(found, s.evaluate(ctx, repos[len(repos)/2:]))
	return found
}

// extensionOf reads a repository's extension from the MODULE.bazel of a module that imports it.
func (s *copySearch) extensionOf(ctx context.Context, repo canonical) extension {
	for _, user := range s.graph.usersOf(repo) {
		if s.bazel.mayFetch && !s.folders.has(user) {
			_, _ = s.bazel.forceFetch(ctx, []string{"@@" + string(user)}) // Without the module, Bazel is asked.
		}
		if x, found := s.folders.extensionOf(user, s.graph.mappings[user].nameOf(repo), repo); found {
			return x
		}
	}
	return extension{}
}

// withoutUnused drops the copies that may be unused, and that no target of the project depends on.
func (s *copySearch) withoutUnused(ctx context.Context, copies []secondCopy) []secondCopy {
	// A query that may fetch gets all that any target needs, so it takes a reason: a module asks for the copy.
	isAskedFor := func(c secondCopy) bool {
		isProjects := func(user canonical) bool { return !s.graph.isBazels(user) || s.isPackagesModule(user) }
		return c.repo.isFromExtension() || slices.ContainsFunc(s.graph.usersOf(c.repo), isProjects)
	}
	doubtful := slices.DeleteFunc(slices.Clone(copies), func(c secondCopy) bool {
		mayBeLinked := isAskedFor(c) || s.folders.has(c.repo)
		return !c.mayBeUnused || !mayBeLinked
	})
	var linked map[canonical]bool
	if len(doubtful) > 0 {
		var err error
		linked, err = s.bazel.linkedRepositories(ctx, s.bazel.mayFetch && slices.ContainsFunc(doubtful, isAskedFor))
		for _, c := range doubtful {
			if err != nil && !linked[c.repo] && isAskedFor(c) {
				s.noteGap("the users of @@"+string(c.repo), err)
			}
		}
	}
	return slices.DeleteFunc(copies, func(c secondCopy) bool { return c.mayBeUnused && !linked[c.repo] })
}
