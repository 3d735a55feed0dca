package lockfile

import (
	"io/fs"
	"slices"

	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// A Registry holds the facts of the module that Bazel takes in place of a package's tree.
type Registry struct {
	// Module and ManifestVersion are inputs: the value of registry=, and the version that was looked for.
	Module          string `json:"module"`
	ManifestVersion string `json:"manifest_version,omitempty"`
	// Version is the module's, with the registry's revision.
	Version string `json:"version"`
	// URL is the registry that has it, and After are those that come before that one. Both are before mirrors.
	URL   string   `json:"url"`
	After []string `json:"after,omitempty"`
	// ModuleSHA256 and SourceSHA256 are the hashes of the version's MODULE.bazel and source.json.
	// The second file has the hashes of all else that the module is made from.
	ModuleSHA256 string `json:"module_sha256"`
	SourceSHA256 string `json:"source_sha256"`
	// Source is the archive or the commit that the registry names, and Patches are the names of the registry's own.
	Source  Source   `json:"source"`
	Patches []string `json:"patches,omitempty"`
	// SkippedPatches are the SHA-256s of those of the manifest's patches that Bazel does not apply,
	// since the module has their changes or lacks their files.
	SkippedPatches []string `json:"skipped_patches,omitempty"`
	// CCRules is that of the module's own Starlark files.
	CCRules CCRules `json:"cc_rules,omitempty"`

	Comparison
	// Tree is the digest of the module's tree with all patches, as if no file had a run bit.
	Tree string `json:"tree"`
}

// A Comparison says how a module's tree relates to the manifest's. Each list is sorted.
type Comparison struct {
	// ManifestFolder or ModuleFolder is set if that folder of one tree is the root of the other.
	ManifestFolder string `json:"manifest_folder,omitempty"`
	ModuleFolder   string `json:"module_folder,omitempty"`
	// OnlyInManifest and OnlyInModule are the paths that one tree has. A whole folder ends in a slash.
	OnlyInManifest []string `json:"only_in_manifest,omitempty"`
	OnlyInModule   []string `json:"only_in_module,omitempty"`
	// Waived are the manifest's paths of the files that differ, and that waive= excuses.
	Waived []string `json:"waived,omitempty"`
}

// Searched returns the registries that were read, in order. The last has the module.
func (r *Registry) Searched() []string { return append(slices.Clone(r.After), r.URL) }

// faultyField returns the name of the first field that has a wrong value, or "".
func (r *Registry) faultyField() string {
	switch {
	case r.Module == "":
		return "module"
	case !forge.IsModuleVersion(r.Version):
		return "version"
	case r.URL == "":
		return "url"
	case !isHex(r.ModuleSHA256, 64):
		return "module_sha256"
	case !isHex(r.SourceSHA256, 64):
		return "source_sha256"
	case slices.ContainsFunc(r.SkippedPatches, func(sum string) bool { return !isHex(sum, 64) }):
		return "skipped_patches"
	case !slices.Contains(allCCRules, r.CCRules):
		return "cc_rules"
	case slices.ContainsFunc(r.Waived, func(name string) bool { return !fs.ValidPath(name) }):
		return "waived"
	case !isHex(r.Tree, 64):
		return "tree"
	}
	return ""
}
