package plan

import (
	"bytes"
	"slices"
	"strings"
)

// A BazelRule says how Bazel makes a tree.
type BazelRule struct {
	// Stock reports that Bazel's own http_archive or git_repository gives the
	// planned tree. Otherwise the tree needs a rule from the rules folder.
	Stock   bool
	Patcher Patcher
	// ArchiveType is the format that the rule must be told, or "" if it finds that out itself.
	ArchiveType string
}

// Patcher says what applies a tree's patches in Bazel.
type Patcher int

const (
	// NoPatcher is for a tree with no patch.
	NoPatcher Patcher = iota
	// BuiltinPatcher is Bazel's own, which needs nothing installed. It applies in
	// a stock rule, if the lock has shown that it gives the same tree.
	BuiltinPatcher
	// OneProgram applies if all the patches have the same command.
	OneProgram
	// SeveralPrograms applies if their commands differ, which no stock rule can express.
	SeveralPrograms
)

// bazelRule takes a stock rule wherever that is right. The tree's patches and overlay must be final.
func (pl planner) bazelRule(tree *Tree) BazelRule {
	rule := BazelRule{Stock: pl.stockRuleCanFetch(tree) && pl.stockRuleCanFinish(tree)}
	switch {
	case len(tree.Patches) == 0:
		rule.Patcher = NoPatcher
	case rule.Stock && tree.suitsBuiltinPatcher():
		rule.Patcher = BuiltinPatcher
	case tree.hasOnePatchCommand():
		rule.Patcher = OneProgram
	default:
		rule.Patcher = SeveralPrograms
	}
	if archive := tree.Archive; archive != nil {
		if !rule.Stock || !archive.urlsTellType() {
			rule.ArchiveType = archive.Type
		}
	}
	return rule
}

// stockRuleCanFetch reports whether a stock rule can download or check out the tree's source.
func (pl planner) stockRuleCanFetch(tree *Tree) bool {
	if git := tree.Git; git != nil {
		isPlainCheckout := git.Commit != "" && !git.History && !git.needsMirrorSupport()
		return isPlainCheckout && !pl.settings.Portable
	}
	archive := tree.Archive
	return archive.TopKnown && archive.Type != "" && len(archive.HashURLs) == 0
}

// stockRuleCanFinish reports whether a stock rule can patch the tree and give it its overlay.
func (pl planner) stockRuleCanFinish(tree *Tree) bool {
	if tree.Overlay.From == FromUpstreamOrNothing || len(tree.Overlay.Files) > 0 {
		return false
	}
	// A stock rule writes the BUILD file first, where such a patch would then edit it.
	editsBuildFile := func(patch Patch) bool { return bytes.Contains(patch.Content, []byte("/BUILD.bazel")) }
	if tree.Overlay.Label != "" && slices.ContainsFunc(tree.Patches, editsBuildFile) {
		return false
	}
	if len(tree.Patches) == 0 || tree.suitsBuiltinPatcher() {
		return true
	}
	// To run a patch program, a stock rule hands the patch's whole path to a shell unquoted.
	needsQuotes := func(patch Patch) bool { return !IsPlainPath(strings.Replace(patch.Label, ":", "/", 1)) }
	return tree.hasOnePatchCommand() && !pl.settings.Portable && !slices.ContainsFunc(tree.Patches, needsQuotes)
}

// NeedsPlainPath reports whether the rule fails in a workspace whose path a shell would split.
func (r BazelRule) NeedsPlainPath() bool { return r.Stock && r.Patcher == OneProgram }

// suitsBuiltinPatcher reports whether the lock has shown that Bazel's own patcher gives the same tree.
func (t *Tree) suitsBuiltinPatcher() bool { return t.Locked != nil && t.Locked.BuiltinPatcher }

func (t *Tree) hasOnePatchCommand() bool {
	return !slices.ContainsFunc(t.Patches, func(p Patch) bool { return p.Program != t.Patches[0].Program })
}

// The modules that generated files may refer to, with the versions to ask for.
var (
	platforms = Module{Name: "platforms", Version: "0.0.10"}
	rulesCC   = Module{Name: "rules_cc", Version: "0.0.17"}
)

// bazelDeps returns the modules that the generated files and the trees' own BUILD files refer to.
func bazelDeps(trees []*Tree) []Module {
	needed := map[string]bool{}
	for _, tree := range trees {
		from := tree.Overlay.From
		if from == FromCMake || tree.Package.IsPrebuilt() {
			needed[platforms.Name] = true
		}
		if from == FromCMake || from == FromLayout {
			needed[rulesCC.Name] = true
		}
		// A tree that is pinned as a module declares its own dependencies.
		if from == FromUpstream && tree.Locked != nil && tree.Package.Module == nil {
			for _, name := range tree.Locked.Uses {
				needed[name] = true
			}
		}
	}
	return slices.DeleteFunc([]Module{platforms, rulesCC}, func(module Module) bool { return !needed[module.Name] })
}
