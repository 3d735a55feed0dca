// Package verify checks the trees that the builds really fetched against the lock's digests.
//
// [CMakeCopies] and [BazelWorkspace.Copies] find the folders that each build
// uses, and [Verifier.Judge] compares those with the lock.
package verify

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/lock/offline"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// Build names a build system.
type Build string

// These are the two builds. Messages print their values.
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
	// Stray is set, in place of Trees and Dir, for a second copy beside the one that deps.cmake chose.
	Stray *Stray
	// Failed reports that the build cannot fetch the tree. Log then holds its output, in the first such copy only.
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

// Judge returns one verdict for each copy, in the same order. It returns nil if there are errors in
// the diagnostics once it has read the folders. To say which files differ, it may fetch a tree.
func (v Verifier) Judge(ctx context.Context, copies []Copy, diagnostics *resolver.Diagnostics) []Verdict {
	verdicts := make([]Verdict, len(copies))
	// pending holds the verdicts that depend on a folder's files. The same index serves trees and listings.
	var pending []*Verdict
	var trees []*plan.Tree
	for i, c := range copies {
		verdicts[i] = v.judgeWithoutReading(c)
		if verdicts[i].Summary == "" {
			pending = append(pending, &verdicts[i])
			trees = append(trees, c.Trees[0])
		}
	}
	listings := make([]srctree.Listing, len(pending))

	// All digests are checked first. A copy that matches puts its listing in the cache,
	// which saves a fetch if the other build's copy of that tree differs.
	fetch.Each(ctx, trees, diagnostics, func(i int, _ *plan.Tree, _ *resolver.Diagnostics) (err error) {
		if listings[i], err = pending[i].list(); err != nil {
			return fmt.Errorf("cannot read %s's tree: %w; build again", pending[i].Build, err)
		}
		return v.matchDigest(ctx, pending[i], listings[i])
	})
	if diagnostics.HasErrors() {
		return nil
	}
	fetch.Each(ctx, trees, diagnostics, func(i int, _ *plan.Tree, _ *resolver.Diagnostics) error {
		if !pending[i].OK {
			v.compareFiles(ctx, pending[i], listings[i])
		}
		return nil
	})
	return verdicts
}

// judgeWithoutReading judges the copies whose files do not matter, and leaves the summary of the others empty.
func (v Verifier) judgeWithoutReading(c Copy) Verdict {
	verdict := Verdict{Copy: c, Name: c.Packages[0].Name}
	switch {
	case c.Failed:
		verdict.Name = c.Trees[0].String()
		verdict.Summary = "cannot be fetched"
		verdict.Details = c.Log
		if len(c.Log) > 0 && !strings.Contains(strings.Join(c.Log, "\n"), c.Trees[0].Repo) {
			const elsewhere = "Bazel's errors do not name it, so the fault may be in another part of the workspace:"
			verdict.Details = slices.Concat([]string{elsewhere}, c.Log)
		}
	case c.Stray != nil:
		verdict.Summary = c.Stray.Cause
		verdict.Details = []string{c.Stray.Remedy}
	case c.Dir == "":
		allowsSystem := func(p *plan.Package) bool { return v.Settings.Packages[p.Name].AllowSystem }
		verdict.OK = slices.ContainsFunc(c.Packages, allowsSystem)
		verdict.Summary = "taken from the system, which allow_system permits"
		if !verdict.OK {
			verdict.Summary = "taken from the system, so these are not the bytes that Bazel compiles"
			verdict.Details = []string{
				`Configure with bundled packages, or add "# gazelle:lockstep_package ` + verdict.Name + ` allow_system=true".`,
			}
		}
	case len(c.Trees) == 0:
		verdict.Summary = "the lock has no tree for " + c.Dir + "; build again"
	case slices.ContainsFunc(c.Trees, func(tree *plan.Tree) bool { return tree.Locked == nil }):
		verdict.Summary = "the lock has no current entry; run `lockstep lock`"
	}
	return verdict
}

// matchDigest passes the verdict if the listing has the digest of one of its trees, and then caches the listing.
func (v Verifier) matchDigest(ctx context.Context, verdict *Verdict, listing srctree.Listing) error {
	sum := listing.Sum()
	for _, tree := range verdict.Trees {
		matched := listing
		if wanted := verdict.wantedDigest(tree); wanted != sum {
			matched = nil
			if verdict.Foreign {
				// This needs no download, unlike a comparison file by file.
				matched = offline.WithoutLeftovers(listing, wanted)
			}
		}
		if matched != nil {
			verdict.Name = tree.String()
			verdict.OK = true
			verdict.Summary = "matches the lock"
			if module := verdict.module(); module != nil && len(module.Waived) > 0 {
				verdict.Summary += fmt.Sprintf(", in which waived paths differ from the manifest's (%d)", len(module.Waived))
			}
			return v.Fetcher.Remember(ctx, matched)
		}
	}
	return nil
}

// compareFiles completes the verdict of a copy whose digest is not the lock's. It compares the copy file by
// file with each of its trees, and reports on the nearest. The copy passes if every difference is excused.
func (v Verifier) compareFiles(ctx context.Context, verdict *Verdict, got srctree.Listing) {
	var nearest *comparison
	for _, tree := range verdict.Trees {
		want, err := verdict.wantedListing(ctx, v.Fetcher, tree)
		if err != nil {
			verdict.Details = []string{"The files cannot be listed: " + err.Error()}
			continue
		}
		var waived []string
		var records []*buildfile.Record
		if verdict.Build == CMake {
			isOfAnotherTree := func(record *buildfile.Record) bool { return record.Tree != tree.Locked.Tree }
			records = slices.DeleteFunc(slices.Clone(tree.Package.Records), isOfAnotherTree)
			waived = v.Settings.Packages[tree.Package.Name].Waived
		}
		result := compare(want, got, verdict.Copy, waived, records)
		if nearest == nil || len(result.differences) < len(nearest.differences) {
			nearest = &result
			verdict.Name = tree.String()
		}
		if len(nearest.differences) == 0 {
			break
		}
	}
	verdict.Summary = "differs from the lock, in " + verdict.Dir
	if nearest == nil {
		return
	}
	verdict.Details = append(verdict.explainModule(), nearest.differences...)
	if len(nearest.differences) > 0 {
		verdict.Details = append(verdict.Details, verdict.suggestWaiver()...)
	} else {
		verdict.OK = true
		verdict.Summary = "matches the lock"
		if nearest.rewritten > 0 {
			verdict.Summary += fmt.Sprintf(", apart from paths that its own build rewrites (%d)", nearest.rewritten)
		}
		if nearest.waived > 0 {
			verdict.Summary += fmt.Sprintf(", apart from waived paths (%d)", nearest.waived)
		}
	}
}
