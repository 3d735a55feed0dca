package bazel

import (
	"encoding/base64"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/plan"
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
	c.dict("platforms", platforms)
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
	return c
}

func archiveCall(tree *plan.Tree) call {
	a := tree.Archive
	c := newCall(ownArchive, tree.Repo)
	if a.TopKnown && a.Type != "" && len(a.HashURLs) == 0 && stockCanFinish(tree) {
		c.kind = stockArchive
	}
	c.texts("urls", a.URLs)
	c.texts("hash_urls", a.HashURLs)
	if a.Hash.Algorithm == "SHA256" {
		c.text("sha256", a.Hash.Hex)
	} else if digest, err := hex.DecodeString(a.Hash.Hex); err == nil && a.BazelChecksHash() {
		c.text("integrity", strings.ToLower(a.Hash.Algorithm)+"-"+base64.StdEncoding.EncodeToString(digest))
	}
	if c.kind == stockArchive {
		c.text("strip_prefix", a.TopFolder)
	}
	if c.kind == ownArchive || slices.ContainsFunc(a.URLs, func(url string) bool { return plan.TypeOf(url) != a.Type }) {
		c.text("type", a.Type)
	}
	return c
}

func gitCall(tree *plan.Tree) call {
	g := tree.Git
	c := newCall(ownGit, tree.Repo)
	if g.Commit != "" && len(g.Remotes) == 1 && !g.History && len(g.SubmoduleConfig) == 0 && stockCanFinish(tree) {
		c.kind = stockGit
	}
	c.text("remote", g.Remotes[0])
	c.texts("fallback_remotes", g.Remotes[1:])
	c.text("commit", g.Commit)
	c.text("ref", g.Ref)
	c.flag("history", g.History)
	c.texts("submodule_config", g.SubmoduleConfig)
	c.flag("recursive_init_submodules", c.kind == stockGit)
	return c
}
