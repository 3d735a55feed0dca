package verify

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/command"
	"github.com/lockstep-build/lockstep/internal/plan"
)

// A BazelWorkspace is a project's root, and how to reach Bazel's files for it.
type BazelWorkspace struct {
	Root string
	// OutputBase is asked of Bazel if it is empty.
	OutputBase string
	// MayFetch lets Bazel fetch the packages if it has fetched none.
	MayFetch bool
}

// Copies returns the trees that Bazel has fetched. Bazel fetches only what a build uses.
func (w BazelWorkspace) Copies(ctx context.Context, p *plan.Plan) ([]Copy, error) {
	base := w.OutputBase
	if base == "" {
		out, err := w.bazel(ctx, "info", "output_base")
		if base = strings.TrimSpace(out); err != nil || len(copiesIn(base, p)) == 0 {
			// The last build may have had a --output_base of its own. This link ends in execroot/NAME/bazel-out.
			if link, linkErr := filepath.EvalSymlinks(filepath.Join(w.Root, "bazel-out")); linkErr == nil {
				if copies := copiesIn(filepath.Join(link, "../../.."), p); len(copies) > 0 {
					return copies, nil
				}
			}
		}
		if err != nil {
			return nil, fmt.Errorf("cannot ask Bazel for its output base; pass --bazel-output-base, or --no-bazel:%s", command.Indent(err))
		}
	}
	copies := copiesIn(base, p)
	if len(copies) > 0 || len(p.Trees()) == 0 {
		return copies, nil
	}

	advice := ""
	if w.MayFetch {
		// To see that a package is missing Bazel must fetch its repository, and need load nothing.
		var labels []string
		for _, pkg := range p.Packages {
			if !pkg.IsPrebuilt() && len(pkg.Trees) > 0 {
				labels = append(labels, "@"+pkg.Repo+"//.lockstep:none")
			}
		}
		_, err := w.bazel(ctx, "query", "--keep_going", "set("+strings.Join(labels, " ")+")")
		if copies = copiesIn(base, p); len(copies) == len(labels) && len(labels) > 0 {
			return copies, nil
		} else if err != nil {
			advice = command.Indent(err)
		}
	}
	return nil, fmt.Errorf("%s does not have the packages; build with Bazel first, or pass --no-bazel%s", base, advice)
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

func copiesIn(outputBase string, p *plan.Plan) []Copy {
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
	var copies []Copy
	for _, tree := range p.Trees() {
		found := dirs[tree.Repo]
		if module := tree.Package.Module; module != nil {
			found = slices.Concat(found, dirs[module.Name+"~"], dirs[module.Name+"+"])
		}
		for _, dir := range found {
			copies = append(copies, Copy{Build: Bazel, Packages: []*plan.Package{tree.Package}, Trees: []*plan.Tree{tree}, Dir: dir})
		}
	}
	return copies
}
