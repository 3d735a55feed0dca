package emit

import (
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// checkSubmodules fails if a submodule is missing or at another commit, since git_override ignores git's failure.
const checkSubmodules = "unset $(git rev-parse --local-env-vars); " +
	"! git submodule status | grep '^[-+]' || { echo cannot fetch a submodule >&2; false; }"

// Override returns the statement for MODULE.bazel that pins a package's module.
// The module must have no Fault.
// The statement has only the attributes that Bazel 7's overrides take.
func Override(p *plan.Package) string {
	if p.Registry != nil {
		c := newCall(repoRule{name: "single_version_override"}, p.Module.Name)
		c.text("version", p.Module.Version)
		c.overridePatches(p.Registry.Patches)
		return c.format("module_name")
	}
	tree := p.Trees[0]
	c := newCall(repoRule{name: "archive_override"}, p.Module.Name)
	if git := tree.Git; git != nil {
		c.rule.name = "git_override"
		c.text("remote", git.Remotes[0])
		c.text("commit", git.Commit)
		if tree.Locked.SubmoduleDepth > 0 {
			c.flag("init_submodules", true)
			c.texts("patch_cmds", []string{checkSubmodules})
		}
	} else {
		c.texts("urls", tree.Archive.URLs)
		c.text("integrity", integrity(tree.Archive.Hash))
		c.text("strip_prefix", tree.Archive.TopFolder)
		if tree.Archive.ResetsRunBits {
			c.texts("patch_cmds", resetRunBits(tree.Archive.Executables))
		}
	}
	c.overridePatches(tree.Patches)
	return c.format("module_name")
}

func (c call) overridePatches(patches []plan.Patch) {
	if len(patches) > 0 {
		c.texts("patches", formatEach(patches, patchLabel))
		c.attrs["patch_strip"] = "1"
	}
}
