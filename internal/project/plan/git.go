package plan

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// Git says how to check out a tree. Submodules are always included.
type Git struct {
	// Remotes are tried in order.
	Remotes []string
	// Commit is a full commit id. If it is empty, Ref is a tag, a branch or a
	// short commit, and only the remote can tell which.
	Commit, Ref string
	// History reports that both builds fetch the older commits too, since patches may
	// merge with them. Otherwise both fetch one commit, whatever "git_shallow" says.
	History bool
	// SubmoduleConfig holds git settings, as "name=value", that send submodules to mirrors.
	SubmoduleConfig []string
}

func (pl planner) git(tree *Tree) *Git {
	source := tree.Source
	g := &Git{Remotes: pl.remotes(tree, source.URL), Ref: source.Ref}
	if forge.IsFullCommit(source.Ref) {
		g.Commit, g.Ref = source.Ref, ""
	} else {
		g.SubmoduleConfig = pl.mirrorConfig()
	}
	if !forge.IsValidRef(source.Ref) {
		pl.diagnostics.Errorf(source.Pos, tree.Package.Name, "%q cannot name a git tag, branch or commit; correct \"git_tag\"", source.Ref)
	}
	g.History = !source.Shallow && slices.ContainsFunc(tree.Patches, func(p Patch) bool { return p.Method == resolver.GitAm })
	return g
}

// mirrorConfig words the mirrors as git settings. Git takes one for each prefix.
func (pl planner) mirrorConfig() []string {
	var config []string
	for _, m := range pl.settings.Mirrors {
		to := pl.settings.Mirrors.Apply(m.From)[0]
		config = append(config, InsteadOf(m.From, to))
		if strings.HasPrefix(to, m.From) {
			// A relative submodule's URL is on the mirror already.
			config = append(config, InsteadOf(to, to))
		}
	}
	slices.Sort(config)
	return slices.Compact(config)
}

// InsteadOf returns the git setting that replaces a URL prefix.
func InsteadOf(from, to string) string { return "url." + to + ".insteadOf=" + from }
