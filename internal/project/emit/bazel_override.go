package emit

import (
	"bytes"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// Override returns the statement for MODULE.bazel that pins a package's module.
// It has only the attributes that Bazel 7's overrides take.
func Override(p *plan.Package) string {
	tree := p.Trees[0]
	c := newCall("archive_override", "")
	if g := tree.Git; g != nil {
		c.kind = "git_override"
		c.text("remote", g.Remotes[0])
		c.text("commit", g.Commit)
		c.flag("init_submodules", tree.Locked.SubmoduleDepth > 0)
	} else {
		c.texts("urls", tree.Archive.URLs)
		c.text("integrity", integrity(tree.Archive.Hash))
		c.text("strip_prefix", tree.Archive.TopFolder)
		if tree.Archive.ResetsRunBits {
			c.texts("patch_cmds", resetRunBits(tree.Archive.Executables))
		}
	}
	var labels []string
	for _, patch := range tree.Patches {
		labels = append(labels, patch.Label)
		c.attrs["patch_strip"] = "1"
	}
	c.texts("patches", labels)
	var text bytes.Buffer
	c.printAs(&text, "module_name = "+starlark.Quote(p.Module.Name))
	return strings.TrimSpace(strings.ReplaceAll(text.String(), "\n    ", "\n"))
}
