package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// Unpinned says why the two builds may get different bytes for a package, or returns "".
func (p *Package) Unpinned() string {
	if p.Registry != nil && p.Registry.Locked == nil {
		return "the bazel_dep of " + p.Registry.Module + " stays as it is until the package is locked"
	}
	for _, tree := range p.Trees {
		switch {
		case tree.Git != nil:
			if tree.Git.Commit == "" && !forge.IsCommit(tree.Git.Ref) {
				return fmt.Sprintf("%q is a branch or tag, not a fixed commit", tree.Git.Ref)
			}
		case tree.Archive.BazelChecksHash():
			// Both builds check the archive.
		case tree.Platform != nil:
			return "the prebuilt archives have no hash"
		case tree.Archive.Hash.Hex == "":
			return "the archive has no hash"
		default:
			return "the archive has no hash that Bazel can check, only " + tree.Archive.Hash.Algorithm
		}
	}
	return ""
}

// WarnUnpinned adds one warning for each package that is not pinned.
func (p *Plan) WarnUnpinned(diagnostics *resolver.Diagnostics) {
	for _, pkg := range p.Packages {
		if reason := pkg.Unpinned(); reason != "" {
			effect := "the two builds may get different bytes"
			if pkg.Registry == nil && slices.ContainsFunc(pkg.Trees, (*Tree).onlyPlainHTTP) {
				effect = "Bazel will not download over plain HTTP"
			}
			diagnostics.Warnf(pkg.Pos, pkg.Name, "not pinned: %s, so %s; run `lockstep lock`", reason, effect)
		}
	}
}

func (t *Tree) onlyPlainHTTP() bool {
	hasOtherScheme := func(url string) bool { return !strings.HasPrefix(url, "http:") }
	return t.Archive != nil && !slices.ContainsFunc(t.Archive.URLs, hasOtherScheme)
}
