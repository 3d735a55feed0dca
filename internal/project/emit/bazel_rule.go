package emit

import (
	"encoding/base64"
	"encoding/hex"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

func prebuiltCall(p *plan.Package) call {
	c := newCall(ownPrebuilt, p.Repo)
	c.text("package", p.Name)
	c.texts("targets", p.Targets)
	platforms := map[string]string{}
	for _, tree := range p.Trees {
		if tree.Platform == nil {
			c.text("fallback", tree.Repo)
		} else {
			platforms[tree.Machine()] = tree.Repo
		}
	}
	c.dict("platforms", platforms, starlark.Quote)
	return c
}

func treeCall(tree *plan.Tree) call {
	var c call
	if tree.Git != nil {
		c = gitCall(tree)
	} else {
		c = archiveCall(tree)
	}
	c.finish(tree)
	c.workspaceOnly = tree.Package.Module != nil
	return c
}

func archiveCall(tree *plan.Tree) call {
	a := tree.Archive
	c := newCall(ownArchive, tree.Repo)
	if tree.Rule.Stock {
		c.kind = stockArchive
		c.text("strip_prefix", a.TopFolder)
	}
	c.texts("urls", a.URLs)
	c.texts("hash_urls", a.HashURLs)
	if a.Hash.Algorithm == "SHA256" {
		c.text("sha256", a.Hash.Hex)
	} else if a.BazelChecksHash() {
		c.text("integrity", integrity(a.Hash))
	}
	c.text("type", tree.Rule.ArchiveType)
	return c
}

func integrity(hash resolver.Hash) string {
	digest, _ := hex.DecodeString(hash.Hex) // the resolver and the lock's reader have checked it
	return strings.ToLower(hash.Algorithm) + "-" + base64.StdEncoding.EncodeToString(digest)
}

func gitCall(tree *plan.Tree) call {
	g := tree.Git
	c := newCall(ownGit, tree.Repo)
	if tree.Rule.Stock {
		c.kind = stockGit
		c.flag("recursive_init_submodules", true) // Our own rule always does that.
	}
	c.text("remote", g.Remotes[0])
	c.texts("fallback_remotes", g.Remotes[1:])
	c.text("commit", g.Commit)
	c.text("ref", g.Ref)
	c.flag("history", g.History)
	c.texts("submodule_config", g.SubmoduleConfig)
	return c
}
