package plan

import (
	"bytes"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// A BazelRule says how Bazel makes a tree.
type BazelRule struct {
	// Stock reports that Bazel's own http_archive gives the planned tree on Bazel 7, 8 and 9.
	// Otherwise the tree needs a rule from the rules folder.
	Stock   bool
	Patcher Patcher
	// ArchiveType is the format that the rule must be told, or "" if it finds that out itself.
	ArchiveType string
	// DeletesBuildFiles reports that a stock rule must be told to delete the tree's own BUILD
	// files, which would hide their folders from the overlay's glob. Our rules do that unasked.
	DeletesBuildFiles bool
	// MarksSystemHeaders reports that a stock rule must be told to keep the tree's headers
	// system headers, so that their warnings are not the user's. Our rules do that unasked.
	MarksSystemHeaders bool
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
	rule := BazelRule{Stock: stockRuleCanFetch(tree) && pl.stockRuleCanPatch(tree) && pl.stockRuleCanLoad(tree)}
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
	rule.DeletesBuildFiles = rule.Stock && tree.Overlay.Label != ""
	rule.MarksSystemHeaders = rule.Stock && tree.Overlay.CCRules == lockfile.LoadedCCRules
	return rule
}

// stockRuleCanFetch reports whether a stock rule can get the tree's source.
//
// git_repository never can. It obeys the user's git settings, and in Bazel 7 it ignores a submodule
// that fails, and acts on the user's own repository when it runs from a git hook.
func stockRuleCanFetch(tree *Tree) bool {
	archive := tree.Archive
	if archive == nil {
		return false
	}
	// If http_archive has to be told this type, it asks the server for gzip on the wire and then does not undo that.
	mayBeZippedTwice := archive.Type == "tar.gz" && !archive.urlsTellType()
	return archive.TopKnown && archive.Type != "" && len(archive.HashURLs) == 0 && !mayBeZippedTwice
}

// stockRuleCanPatch reports whether a stock rule can apply the tree's patches.
func (pl planner) stockRuleCanPatch(tree *Tree) bool {
	// A stock rule writes the BUILD file first, where such a patch would then edit it.
	editsBuildFile := func(patch Patch) bool { return bytes.Contains(patch.Content, []byte("/BUILD.bazel")) }
	if tree.Overlay.Label != "" && slices.ContainsFunc(tree.Patches, editsBuildFile) {
		return false
	}
	if len(tree.Patches) == 0 || tree.suitsBuiltinPatcher() {
		return true
	}
	return !pl.settings.Portable && !slices.ContainsFunc(tree.Patches, func(patch Patch) bool {
		// From Bazel 8 a stock rule puts -p0 before the program's own arguments, which git refuses.
		// It also hands the patch's whole path to a shell unquoted.
		return patch.Program != resolver.PatchProgram || !IsPlainPath(strings.Replace(patch.Label, ":", "/", 1))
	})
}

// stockRuleCanLoad reports whether Bazel can load the tree's BUILD files as a stock rule leaves them.
func (pl planner) stockRuleCanLoad(tree *Tree) bool {
	overlay := tree.Overlay
	if overlay.From == FromUpstreamOrAllFiles || len(overlay.Files) > 0 {
		return false
	}
	if tree.Package.Settings.Module != "" || tree.Package.Registry != nil {
		return true // The rule then serves only WORKSPACE, which has neither fault below.
	}
	// The first release locked a tree's own BUILD files without a look at their loads.
	isUnexamined := overlay.From == FromUpstream && tree.Locked != nil && overlay.CCRules == ""
	isRenamed := func(module string) bool { return pl.repoNames[module] != "" }
	return !isUnexamined && !overlay.CCRules.NeedsBuiltins() && !slices.ContainsFunc(overlay.Uses, isRenamed)
}

// NeedsPlainPath reports whether the rule fails in a workspace whose path a shell would split.
func (r BazelRule) NeedsPlainPath() bool { return r.Stock && r.Patcher == OneProgram }

// suitsBuiltinPatcher reports whether the lock has shown that Bazel's own patcher gives the same tree.
func (t *Tree) suitsBuiltinPatcher() bool { return t.Locked != nil && t.Locked.BuiltinPatcher }

func (t *Tree) hasOnePatchCommand() bool {
	return !slices.ContainsFunc(t.Patches, func(p Patch) bool { return p.Program != t.Patches[0].Program })
}

// The modules that BUILD files may refer to. The versions are those that lockstep's own
// dependencies ask for, since Bazel warns a project whose versions they raise.
var (
	platforms = Module{Name: "platforms", Version: "1.0.0"}
	rulesCC   = Module{Name: "rules_cc", Version: "0.1.5"}
)

// A BazelDep is a module that the project must depend on.
type BazelDep struct {
	Module
	// Dev reports that only packages with dev=true need it.
	Dev bool
}

// bazelDeps returns the modules that the generated files and the trees' own BUILD files refer to.
func bazelDeps(trees []*Tree) []BazelDep {
	var deps []BazelDep
	for _, module := range []Module{platforms, rulesCC} {
		users := slices.DeleteFunc(slices.Clone(trees), func(tree *Tree) bool { return !tree.needsModule(module) })
		isForAll := func(tree *Tree) bool { return !tree.Package.Settings.Dev }
		if len(users) > 0 {
			deps = append(deps, BazelDep{Module: module, Dev: !slices.ContainsFunc(users, isForAll)})
		}
	}
	return deps
}

// needsModule reports whether lockstep must make a module visible to the tree's repository.
func (t *Tree) needsModule(module Module) bool {
	if t.Package.IsPrebuilt() && module == platforms {
		return true
	}
	// A tree that is pinned as a module declares its own dependencies, and the user does for a build_file=.
	return t.Package.Module == nil && t.Overlay.From != FromBuildFile && slices.Contains(t.Overlay.Uses, module.Name)
}

const autoloadFlag = "--incompatible_autoload_externally"

// WarnOfBuiltinCCRules warns of each package that needs C++ rules which Bazel 9 no longer has, where lockstep
// cannot add their load. It is silent in a project that stays on an older Bazel, or has applied the remedy.
func (p *Plan) WarnOfBuiltinCCRules(ws *workspace.Workspace, diagnostics *resolver.Diagnostics) {
	major, _, _ := strings.Cut(string(input.Optional(ws.FS, ".bazelversion")), ".")
	if major == "7" || major == "8" || bytes.Contains(input.Optional(ws.FS, ".bazelrc"), []byte(autoloadFlag)) {
		return
	}
	for _, tree := range p.Trees() {
		var cause string
		switch rules := tree.ccRulesUnderBzlmod(); {
		case rules == lockfile.NativeCCRules:
			cause = "a macro of the package calls a C++ rule through `native`"
		case rules == lockfile.UnloadedCCRules && tree.Package.Module != nil:
			cause = "a BUILD file of the module calls a C++ rule with no load"
		default:
			continue
		}
		remedy := "patch the load in"
		if tree.Package.Registry != nil {
			remedy = "move to a later release" // A patch must fit the manifest's tree, which may lack the file.
		}
		diagnostics.Warnf(tree.Package.Pos, tree.String(),
			`%s, which fails on Bazel 9; %s, or add "common %s=+@rules_cc" to .bazelrc`, cause, remedy, autoloadFlag)
	}
}
