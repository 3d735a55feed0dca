package verify

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// A BazelWorkspace is a project's root, and how to reach Bazel's files for it. [OpenBazel] makes one.
type BazelWorkspace struct {
	Root, OutputBase string
	// Major is the version of the Bazel on PATH, such as 8, or 0 if it cannot be asked.
	Major int
	// IsForeign reports that another major version has filled the output base.
	// The Bazel on PATH must not run there, since it would fetch trees that the build has never used.
	IsForeign bool

	// flags are those of the user's build, if they are known.
	flags []string
	// unused are the namings of the folders that other versions of Bazel have left.
	unused []naming
}

// Wanted returns the trees that Bazel must be able to fetch: those of CMake's copies or, if there
// are none, all that are not prebuilt. A prebuilt tree counts only if a copy is known to be just that tree.
func Wanted(p *plan.Plan, cmake []Copy) []*plan.Tree {
	return slices.DeleteFunc(p.Trees(), func(tree *plan.Tree) bool {
		if tree.Package.IsPrebuilt() {
			return !slices.ContainsFunc(cmake, func(c Copy) bool { return slices.Equal(c.Trees, []*plan.Tree{tree}) })
		}
		usedByCMake := slices.ContainsFunc(cmake, func(c Copy) bool { return slices.Contains(c.Packages, tree.Package) })
		return len(cmake) > 0 && !usedByCMake
	})
}

// bazelCopy returns Bazel's copy of a tree.
func bazelCopy(tree *plan.Tree, dir string) Copy {
	return Copy{Build: Bazel, Packages: []*plan.Package{tree.Package}, Trees: []*plan.Tree{tree}, Dir: dir}
}

// OpenBazel finds the output base that has the packages: the given one, Bazel's own, or that of the last build.
func OpenBazel(
	ctx context.Context, loaded *project.Loaded, outputBase string, flags []string,
) (*BazelWorkspace, error) {
	w := &BazelWorkspace{Root: string(loaded.Disk), OutputBase: outputBase, flags: flags}
	version, _ := command.Command{Dir: w.Root, Args: []string{"bazel", "--version"}}.Run(ctx)
	_, _ = fmt.Sscanf(version, "bazel %d", &w.Major)
	if outputBase != "" {
		w.checkFiller(ctx, loaded.Plan)
		return w, nil
	}
	out, err := w.bazel(ctx, "info", "output_base")
	w.OutputBase = strings.TrimSpace(out)
	if err != nil || len(w.copiesIn(w.OutputBase, loaded.Plan)) == 0 {
		// The last build may have had a --output_base of its own. This link ends in execroot/NAME/bazel-out.
		link, linkErr := filepath.EvalSymlinks(filepath.Join(w.Root, "bazel-out"))
		if linked := filepath.Join(link, "../../.."); linkErr == nil && len(w.copiesIn(linked, loaded.Plan)) > 0 {
			w.OutputBase = linked
			w.checkFiller(ctx, loaded.Plan)
			return w, nil
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot ask Bazel for its output base; pass --bazel-output-base, or --no-bazel:%s",
			command.Indent(err))
	}
	return w, nil
}

// Copies returns the trees that Bazel has fetched. A build fetches only what it uses, so with mayFetch
// Copies first has Bazel fetch the wanted trees, and returns a failed copy for each that it cannot.
func (w BazelWorkspace) Copies(ctx context.Context, p *plan.Plan, wanted []*plan.Tree, mayFetch bool) ([]Copy, error) {
	base := w.OutputBase
	if !w.IsForeign {
		w.unused = w.unusedNamings(ctx, w.copiesIn(base, p))
	}
	var failed []Copy
	if mayFetch && !w.IsForeign {
		var err error
		if failed, err = w.fetchAll(ctx, p, wanted); err != nil {
			return nil, fmt.Errorf("cannot have Bazel fetch the packages that it lacks; pass --offline to leave them out:%s",
				command.Indent(err))
		}
	}
	copies := append(w.copiesIn(base, p), failed...)
	if len(copies) == 0 && len(p.Trees()) > 0 {
		return nil, fmt.Errorf("%s does not have the packages; build with Bazel first, or pass --no-bazel", base)
	}
	return copies, nil
}

// fetchAll has Bazel get the wanted trees, and returns a failed copy for each that it cannot.
func (w BazelWorkspace) fetchAll(ctx context.Context, p *plan.Plan, wanted []*plan.Tree) ([]Copy, error) {
	unresolved, err := w.resolveModules(ctx, p, wanted)
	if err != nil {
		return nil, err
	}
	others := slices.DeleteFunc(slices.Clone(wanted), func(tree *plan.Tree) bool { return tree.Package.Registry != nil })
	unfetched, err := w.fetch(ctx, w.OutputBase, others)
	return append(unresolved, unfetched...), err
}

// fetch has Bazel fetch the trees that it lacks, and returns a failed copy for each that it lacks even then.
func (w BazelWorkspace) fetch(ctx context.Context, base string, trees []*plan.Tree) ([]Copy, error) {
	var repos, platforms []string
	for _, tree := range w.missingFrom(base, trees) {
		repos = append(repos, "@"+tree.Package.Repo)
		// Bazel 8 takes a link that leads nowhere for a fetched repository. The query below reports any failure.
		name := "+deps+" + tree.Repo
		_, err := os.Readlink(filepath.Join(base, "external", name))
		if err == nil && !slices.Contains(w.unused, plusNames) {
			_, _ = w.bazel(ctx, "fetch", "--force", "--repo=@@"+name)
		}
	}
	log, err := w.forceFetch(ctx, repos)
	if err != nil {
		return nil, err
	}
	// The root module sees a platform's repository only by its full name, which starts like its package's.
	dirs := w.fetchedRepositories(base)
	for _, tree := range w.missingFrom(base, trees) {
		for _, dir := range dirs[tree.Package.Repo] {
			platforms = append(platforms, "@@"+strings.TrimSuffix(filepath.Base(dir), tree.Package.Repo)+tree.Repo)
		}
	}
	more, err := w.forceFetch(ctx, platforms)
	return failedCopies(w.missingFrom(base, trees), append(log, more...)), err
}

// failedCopies returns a copy for each tree that Bazel cannot fetch.
func failedCopies(trees []*plan.Tree, log []string) []Copy {
	var failed []Copy
	for _, tree := range trees {
		c := bazelCopy(tree, "")
		c.Failed = true
		c.Log = log
		failed = append(failed, c)
		log = nil // the one log covers all the failures, so only the first copy carries it
	}
	return failed
}

// forceFetch makes Bazel fetch repositories, and returns the errors that it has with that.
func (w BazelWorkspace) forceFetch(ctx context.Context, repos []string) ([]string, error) {
	log, err := w.queryMissingPackage(ctx, repos)
	return withoutExpectedErrors(log), err
}

// queryMissingPackage asks for a package that none of some repositories has, and returns the lines of Bazel's errors.
// To see that the package is missing Bazel must fetch each repository, and need load nothing.
func (w BazelWorkspace) queryMissingPackage(ctx context.Context, repos []string) ([]string, error) {
	if len(repos) == 0 {
		return nil, nil
	}
	const target = "//.lockstep:none "
	_, err := w.bazel(ctx, "query", "--keep_going", "--noshow_progress", "set("+strings.Join(repos, target)+target+")")
	if !command.Failed(err) {
		return nil, err
	}
	return strings.Split(err.Error(), "\n"), nil
}

// withoutExpectedErrors drops the lines that only say that the package of queryMissingPackage is missing.
func withoutExpectedErrors(log []string) []string {
	return slices.DeleteFunc(log, func(line string) bool {
		return strings.Contains(line, "BUILD file not found in directory '.lockstep'")
	})
}

// missingFrom returns those of the trees that Bazel has not fetched.
func (w BazelWorkspace) missingFrom(outputBase string, trees []*plan.Tree) []*plan.Tree {
	dirs := w.fetchedRepositories(outputBase)
	return slices.DeleteFunc(slices.Clone(trees), func(tree *plan.Tree) bool { return len(foldersOf(tree, dirs)) > 0 })
}

// bazel runs a Bazel command in the workspace, and returns its standard output.
func (w BazelWorkspace) bazel(ctx context.Context, args ...string) (string, error) {
	words := []string{"bazel"}
	if w.OutputBase != "" {
		words = append(words, "--output_base="+w.OutputBase)
	}
	return command.Command{Dir: w.Root, Args: append(words, args...)}.Run(ctx)
}

// extensionPrefix is what Bazel 7 and later put before a repository of the root module's extension.
var extensionPrefix = regexp.MustCompile(`^(_main)?[~+]deps\d*[~+]`)

// fetchedRepositories returns the folders of the fetched repositories, by their short names.
func (w BazelWorkspace) fetchedRepositories(outputBase string) map[string][]string {
	external := filepath.Join(outputBase, "external")
	entries, _ := os.ReadDir(external) // it is missing until the first fetch
	dirs := map[string][]string{}
	for _, entry := range entries {
		// Bazel writes the marker when a fetch has succeeded. A vendored repository is a link, and so
		// in Bazel 9 is one in the repository cache, which leads nowhere once that is cleaned.
		dir := filepath.Join(external, entry.Name())
		proof := filepath.Join(external, "@"+entry.Name()+".marker")
		if entry.Type() == os.ModeSymlink {
			proof = dir
		}
		if _, err := os.Stat(proof); err == nil && !slices.Contains(w.unused, namingOf(dir)) {
			repo := extensionPrefix.ReplaceAllString(entry.Name(), "")
			dirs[repo] = append(dirs[repo], dir)
		}
	}
	return dirs
}

// foldersOf picks a tree's folders from the fetched ones. The folder of an overridden module has the module's name.
func foldersOf(tree *plan.Tree, dirs map[string][]string) []string {
	if module := tree.Package.Module; module != nil {
		// The extension has no such repository. Any folder of its is from before the package had a module.
		isOfExtension := func(dir string) bool { return namingOf(dir) != plainNames }
		underWorkspace := slices.DeleteFunc(slices.Clone(dirs[tree.Repo]), isOfExtension)
		return slices.Concat(underWorkspace, dirs[module.Name+"~"], dirs[module.Name+"+"])
	}
	return dirs[tree.Repo]
}

// copiesIn returns a copy for each folder in which an output base has a tree of the plan.
func (w BazelWorkspace) copiesIn(outputBase string, p *plan.Plan) []Copy {
	dirs := w.fetchedRepositories(outputBase)
	var copies []Copy
	for _, tree := range p.Trees() {
		for _, dir := range foldersOf(tree, dirs) {
			copies = append(copies, bazelCopy(tree, dir))
		}
	}
	return copies
}
