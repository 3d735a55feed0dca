// Package verify holds the trees that the builds really fetched against the lock's digests.
package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// Build names a build system.
type Build string

// The builds.
const (
	Bazel Build = "Bazel"
	CMake Build = "CMake"
)

// A Copy is what one build has for a package.
type Copy struct {
	Build Build
	// Packages holds the package, or all that it may be if the build knows only their shared name.
	Packages []*plan.Package
	// Trees are the trees that the folder may rightly hold.
	Trees []*plan.Tree
	// Dir is "" for an installed copy.
	Dir string
	// Foreign reports that the manifest's own tool, and not deps.cmake, made the folder.
	Foreign bool
	// Failed reports that the build cannot fetch the tree, and Log holds its words.
	Failed bool
	Log    []string
}

// A Verdict is the outcome for one copy.
type Verdict struct {
	Copy
	// Name is that of the tree or the package.
	Name string
	OK   bool
	// Summary says what was found, and Details lists the files.
	Summary string
	Details []string
}

// A Verifier judges the copies of one project.
type Verifier struct {
	Fetcher  *fetch.Fetcher
	Settings settings.Settings
}

// Judge returns one verdict for each copy.
func (v Verifier) Judge(ctx context.Context, copies []Copy, diagnostics *resolver.Diagnostics) []Verdict {
	verdicts, listings := make([]Verdict, len(copies)), make([]srctree.Listing, len(copies))
	var folders []int
	var trees []*plan.Tree
	for i, c := range copies {
		verdicts[i] = v.withoutReading(c)
		if verdicts[i].Summary == "" {
			folders, trees = append(folders, i), append(trees, c.Trees[0])
		}
	}
	// The sound copies go first, since each supplies the listing for its faulty twin.
	fetch.Each(ctx, trees, diagnostics, func(n int, _ *plan.Tree, _ *resolver.Diagnostics) (err error) {
		i := folders[n]
		if listings[i], err = srctree.List(copies[i].Dir); err != nil {
			return fmt.Errorf("cannot read %s's tree: %w; build again", copies[i].Build, err)
		}
		return v.matchDigest(&verdicts[i], listings[i])
	})
	if diagnostics.HasErrors() {
		return nil
	}
	fetch.Each(ctx, trees, diagnostics, func(n int, _ *plan.Tree, _ *resolver.Diagnostics) error {
		if i := folders[n]; !verdicts[i].OK {
			v.explain(ctx, &verdicts[i], listings[i])
		}
		return nil
	})
	return verdicts
}

// withoutReading judges the copies whose files do not matter, and leaves the summary of the others empty.
func (v Verifier) withoutReading(c Copy) Verdict {
	verdict := Verdict{Copy: c, Name: c.Packages[0].Name}
	switch {
	case c.Failed:
		verdict.Name, verdict.Summary, verdict.Details = c.Trees[0].String(), "cannot be fetched", c.Log
	case c.Dir == "":
		verdict.OK = slices.ContainsFunc(c.Packages, func(p *plan.Package) bool { return v.Settings.Packages[p.Name].AllowSystem })
		verdict.Summary = "taken from the system, which allow_system permits"
		if !verdict.OK {
			verdict.Summary = "taken from the system, so these are not the bytes that Bazel compiles"
			verdict.Details = []string{"Configure with bundled packages, or add \"# gazelle:lockstep_package " + verdict.Name + " allow_system=true\"."}
		}
	case len(c.Trees) == 0:
		verdict.Summary = "the lock has no tree for " + c.Dir + "; build again"
	case slices.ContainsFunc(c.Trees, func(tree *plan.Tree) bool { return tree.Locked == nil }):
		verdict.Summary = "the lock has no current entry; run `lockstep lock`"
	}
	return verdict
}

func (v Verifier) matchDigest(verdict *Verdict, listing srctree.Listing) error {
	sum := listing.Sum()
	for _, tree := range verdict.Trees {
		if tree.Locked.Tree == sum {
			verdict.Name, verdict.OK, verdict.Summary = tree.String(), true, "matches the lock"
			return v.Fetcher.Remember(listing)
		}
	}
	return nil
}

// explain compares a copy file by file with the nearest of its trees.
func (v Verifier) explain(ctx context.Context, verdict *Verdict, got srctree.Listing) {
	var nearest *comparison
	for _, tree := range verdict.Trees {
		want, err := v.Fetcher.Listing(ctx, tree)
		if err != nil {
			verdict.Details = []string{"The files cannot be listed: " + err.Error()}
			continue
		}
		var waived []string
		if verdict.Build == CMake {
			waived = v.Settings.Packages[tree.Package.Name].Waived
		}
		if c := compare(want, got, verdict.Copy, waived); nearest == nil || len(c.differences) < len(nearest.differences) {
			nearest, verdict.Name = &c, tree.String()
		}
		if len(nearest.differences) == 0 {
			break
		}
	}
	verdict.Summary = "differs from the lock, in " + verdict.Dir
	if nearest == nil {
		return
	}
	verdict.Details = nearest.differences
	if verdict.OK = len(nearest.differences) == 0; verdict.OK {
		verdict.Summary = "matches the lock"
		if nearest.waived > 0 {
			verdict.Summary += fmt.Sprintf(", apart from waived paths (%d)", nearest.waived)
		}
	}
}
