package emit

import (
	"encoding/base64"
	"encoding/hex"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// prebuiltCall declares the repository that chooses among a prebuilt package's trees by the machine.
func prebuiltCall(p *plan.Package) call {
	c := newCall(ownPrebuilt, p.Repo)
	c.dev = p.Settings.Dev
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

// treeCall declares a tree's own repository.
func treeCall(tree *plan.Tree) call {
	var c call
	if tree.Git != nil {
		c = gitCall(tree)
	} else {
		c = archiveCall(tree)
	}
	c.afterDownload(tree)
	c.dev = tree.Package.Settings.Dev
	c.hasMacro = tree.Package.Settings.Macro
	c.workspaceOnly = tree.Package.Module != nil
	return c
}

func archiveCall(tree *plan.Tree) call {
	archive := tree.Archive
	c := newCall(ownArchive, tree.Repo)
	if tree.Rule.Stock {
		c.rule = stockArchive
		c.text("strip_prefix", archive.TopFolder)
	}
	c.texts("urls", archive.URLs)
	c.texts("hash_urls", archive.HashURLs)
	if archive.Hash.Algorithm == "SHA256" {
		c.text("sha256", archive.Hash.Hex)
	} else if archive.BazelChecksHash() {
		c.text("integrity", integrity(archive.Hash))
	}
	c.text("type", tree.Rule.ArchiveType)
	return c
}

// integrity returns a hash in the form of Subresource Integrity, which Bazel takes.
func integrity(hash resolver.Hash) string {
	digest, _ := hex.DecodeString(hash.Hex) // the resolver and the lock's reader have checked it
	return strings.ToLower(hash.Algorithm) + "-" + base64.StdEncoding.EncodeToString(digest)
}

func gitCall(tree *plan.Tree) call {
	git := tree.Git
	c := newCall(ownGit, tree.Repo)
	c.text("remote", git.Remotes[0])
	c.texts("fallback_remotes", git.Remotes[1:])
	c.text("commit", git.Commit)
	c.text("ref", git.Ref)
	c.flag("history", git.History)
	c.texts("submodule_config", git.SubmoduleConfig)
	return c
}
