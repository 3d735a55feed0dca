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
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// A BazelWorkspace is a project's root, and how to reach Bazel's files for it.
type BazelWorkspace struct {
	Root string
	// OutputBase is asked of Bazel if it is empty.
	OutputBase string
	// MayFetch lets Bazel fetch the wanted trees that it lacks.
	MayFetch bool
}

// Wanted returns the trees that Bazel must be able to fetch: those of CMake's
// copies or, if there are none, all that are not prebuilt.
func Wanted(p *plan.Plan, cmake []Copy) []*plan.Tree {
	return slices.DeleteFunc(p.Trees(), func(tree *plan.Tree) bool {
		if tree.Package.IsPrebuilt() {
			return !slices.ContainsFunc(cmake, func(c Copy) bool { return slices.Equal(c.Trees, []*plan.Tree{tree}) })
		}
		return len(cmake) > 0 && !slices.ContainsFunc(cmake, func(c Copy) bool { return slices.Contains(c.Packages, tree.Package) })
	})
}

// Copies returns the trees that Bazel has fetched, and a failed copy for each
// wanted one that it cannot fetch. Bazel itself fetches only what a build uses.
func (w BazelWorkspace) Copies(ctx context.Context, p *plan.Plan, wanted []*plan.Tree) ([]Copy, error) {
	base := w.OutputBase
	if base == "" {
		out, err := w.bazel(ctx, "info", "output_base")
		if base = strings.TrimSpace(out); err != nil || len(copiesIn(base, p)) == 0 {
			// The last build may have had a --output_base of its own. This link ends in execroot/NAME/bazel-out.
			link, linkErr := filepath.EvalSymlinks(filepath.Join(w.Root, "bazel-out"))
			if other := filepath.Join(link, "../../.."); linkErr == nil && len(copiesIn(other, p)) > 0 {
				base, w.OutputBase, err = other, other, nil
			}
		}
		if err != nil {
			return nil, fmt.Errorf("cannot ask Bazel for its output base; pass --bazel-output-base, or --no-bazel:%s", command.Indent(err))
		}
	}

	var failed []Copy
	if w.MayFetch {
		var err error
		if failed, err = w.fetch(ctx, base, wanted); err != nil {
			return nil, fmt.Errorf("cannot have Bazel fetch the packages that it lacks; pass --offline to leave them out:%s", command.Indent(err))
		}
	}
	copies := append(copiesIn(base, p), failed...)
	if len(copies) == 0 && len(p.Trees()) > 0 {
		return nil, fmt.Errorf("%s does not have the packages; build with Bazel first, or pass --no-bazel", base)
	}
	return copies, nil
}

// fetch has Bazel fetch the trees that it lacks, and returns a copy for each that it still does.
func (w BazelWorkspace) fetch(ctx context.Context, base string, trees []*plan.Tree) ([]Copy, error) {
	var repos, platforms []string
	for _, tree := range missingFrom(base, trees) {
		repos = append(repos, "@"+tree.Package.Repo)
	}
	log, err := w.touch(ctx, repos)
	if err != nil {
		return nil, err
	}
	// The root module sees a platform's repository only by its full name, which starts like its package's.
	dirs := repositories(base)
	for _, tree := range missingFrom(base, trees) {
		for _, dir := range dirs[tree.Package.Repo] {
			platforms = append(platforms, "@@"+strings.TrimSuffix(filepath.Base(dir), tree.Package.Repo)+tree.Repo)
		}
	}
	more, err := w.touch(ctx, platforms)
	log = append(log, more...)

	var failed []Copy
	for _, tree := range missingFrom(base, trees) {
		failed = append(failed, Copy{Build: Bazel, Packages: []*plan.Package{tree.Package}, Trees: []*plan.Tree{tree}, Failed: true, Log: log})
		log = nil // it covers them all
	}
	return failed, err
}

// touch asks for a package that no repository has, and returns Bazel's other errors.
// To see that it is missing Bazel must fetch the repository, and need load nothing.
func (w BazelWorkspace) touch(ctx context.Context, repos []string) ([]string, error) {
	if len(repos) == 0 {
		return nil, nil
	}
	const target = "//.lockstep:none "
	_, err := w.bazel(ctx, "query", "--keep_going", "--noshow_progress", "set("+strings.Join(repos, target)+target+")")
	if !command.Failed(err) {
		return nil, err
	}
	return slices.DeleteFunc(strings.Split(err.Error(), "\n"), func(line string) bool {
		return strings.Contains(line, "BUILD file not found in directory '.lockstep'")
	}), nil
}

func missingFrom(outputBase string, trees []*plan.Tree) []*plan.Tree {
	dirs := repositories(outputBase)
	return slices.DeleteFunc(slices.Clone(trees), func(tree *plan.Tree) bool { return len(foldersOf(tree, dirs)) > 0 })
}

func (w BazelWorkspace) bazel(ctx context.Context, args ...string) (string, error) {
	words := []string{"bazel"}
	if w.OutputBase != "" {
		words = append(words, "--output_base="+w.OutputBase)
	}
	return command.Command{Dir: w.Root, Args: append(words, args...)}.Run(ctx)
}

// extensionPrefix is what Bazel 7 and later put before a repository of the root module's extension.
var extensionPrefix = regexp.MustCompile(`^(_main)?[~+]deps\d*[~+]`)

// repositories returns the folders of the fetched repositories, by their short names.
func repositories(outputBase string) map[string][]string {
	external := filepath.Join(outputBase, "external")
	entries, _ := os.ReadDir(external) // it is missing until the first fetch
	dirs := map[string][]string{}
	for _, entry := range entries {
		// Bazel writes the marker when a fetch has succeeded. A vendored repository is a link.
		_, err := os.Stat(filepath.Join(external, "@"+entry.Name()+".marker"))
		if entry.IsDir() && err == nil || entry.Type() == os.ModeSymlink {
			repo := extensionPrefix.ReplaceAllString(entry.Name(), "")
			dirs[repo] = append(dirs[repo], filepath.Join(external, entry.Name()))
		}
	}
	return dirs
}

// foldersOf picks a tree's folders from the repositories. An overridden module has the module's name.
func foldersOf(tree *plan.Tree, dirs map[string][]string) []string {
	if module := tree.Package.Module; module != nil {
		return slices.Concat(dirs[tree.Repo], dirs[module.Name+"~"], dirs[module.Name+"+"])
	}
	return dirs[tree.Repo]
}

func copiesIn(outputBase string, p *plan.Plan) []Copy {
	dirs := repositories(outputBase)
	var copies []Copy
	for _, tree := range p.Trees() {
		for _, dir := range foldersOf(tree, dirs) {
			copies = append(copies, Copy{Build: Bazel, Packages: []*plan.Package{tree.Package}, Trees: []*plan.Tree{tree}, Dir: dir})
		}
	}
	return copies
}
