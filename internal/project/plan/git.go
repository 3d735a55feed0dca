package plan

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// Git says how to check out a tree. Submodules are included, unless .gitmodules skips them.
type Git struct {
	// Remotes are tried in order.
	Remotes []string
	// Commit is a full commit id. If it is empty, Ref is a tag, a branch or a
	// short commit, and only the remote can tell which. Otherwise Ref is empty.
	Commit, Ref string
	// History reports that both builds fetch the older commits too, since patches may
	// merge with them. Otherwise both fetch one commit, whatever "git_shallow" says.
	History bool
	// SubmoduleConfig holds git settings, as "name=value", that send submodules to mirrors.
	SubmoduleConfig []string
}

// needsMirrorSupport reports whether the checkout has several remotes, or mirrors for its submodules.
// Bazel's own git rules have neither.
func (g *Git) needsMirrorSupport() bool { return len(g.Remotes) > 1 || len(g.SubmoduleConfig) > 0 }

func (pl planner) planGit(tree *Tree) *Git {
	source := tree.Source
	git := &Git{Remotes: pl.mirrored(tree, source.URL, forge.IsRemote, "is not a git URL")}
	if forge.IsFullCommit(source.Ref) {
		git.Commit = source.Ref
	} else {
		git.Ref = source.Ref
		git.SubmoduleConfig = pl.mirrorConfig()
	}
	if !forge.IsValidRef(source.Ref) {
		pl.diagnostics.Errorf(source.Pos, tree.Package.Name,
			`%q cannot name a git tag, branch or commit; correct "git_tag"`, source.Ref)
	}
	mayMerge := func(patch Patch) bool { return patch.Method == resolver.GitAm }
	git.History = !source.Shallow && slices.ContainsFunc(tree.Patches, mayMerge)
	return git
}

// mirrorConfig returns the mirrors as git settings. Git takes one for each prefix.
func (pl planner) mirrorConfig() []string {
	var config []string
	for _, mirror := range pl.settings.Mirrors {
		to := pl.settings.Mirrors.Apply(mirror.From)[0]
		config = append(config, InsteadOf(mirror.From, to))
		if strings.HasPrefix(to, mirror.From) {
			// A relative submodule's URL is on the mirror already.
			config = append(config, InsteadOf(to, to))
		}
	}
	slices.Sort(config)
	return slices.Compact(config)
}

// InsteadOf returns the git setting that replaces a URL prefix.
func InsteadOf(from, to string) string { return "url." + to + ".insteadOf=" + from }
