// Package lockfile reads and writes lockstep.lock.json, which holds what only a
// download can tell. Each entry also holds the inputs that it was made from, so
// that a stale one is known without the network.
package lockfile

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/text/jsonc"
	"github.com/lockstep-build/lockstep/resolver"
)

// Name is the file's name, at the project's root.
const Name = "lockstep.lock.json"

// The numbers of the formats. A lock has the lowest that can hold it, so that older versions read it if they can.
const (
	firstFormat = 1
	// registryFormat adds [Entry.Registry].
	registryFormat = 2
	newestFormat   = registryFormat
)

// A File is a whole lock file.
type File struct {
	Format int `json:"format"`
	// RapidsCMake holds rapids-cmake's defaults, for a project that has only overrides.
	RapidsCMake *Defaults `json:"rapids_cmake,omitempty"`
	// Packages are keyed as in the manifests.
	Packages map[string]Package `json:"packages"`
}

// New returns a lock with no entry.
func New() *File { return &File{Format: firstFormat, Packages: map[string]Package{}} }

// A Package has an entry for its source, an entry for each prebuilt platform, or both. Entry may be nil.
type Package struct {
	*Entry
	Platforms map[string]*Entry `json:"platforms,omitempty"`
}

// An Entry holds the facts of one tree.
type Entry struct {
	Source Source `json:"source"`
	// Absent marks a prebuilt archive that does not exist. Such an entry has no other fact.
	Absent bool `json:"absent,omitempty"`

	Archive
	Git

	Patches []Patch `json:"patches,omitempty"`
	// BuiltinPatcher reports that Bazel's own patcher gives the same tree.
	BuiltinPatcher bool `json:"builtin_patcher,omitempty"`
	Layout
	// Tree is the digest of the patched tree.
	Tree string `json:"tree,omitempty"`
	// Registry is set for a package with registry=.
	Registry *Registry `json:"registry,omitempty"`
}

// A Source is what the manifest says of a tree's origin, before mirrors.
type Source struct {
	URL string `json:"url"`
	// Hash is ALGORITHM=HEX.
	Hash string `json:"hash,omitempty"`
	// HashURL is where the archive's SHA-512 is published.
	HashURL string `json:"hash_url,omitempty"`
	// Ref is set for a git source, and only then.
	Ref string `json:"ref,omitempty"`
}

// SourceOf returns the inputs of an archive or a git source.
func SourceOf(s resolver.Source) Source {
	return Source{URL: s.URL, Hash: s.Hash.String(), HashURL: s.HashURL, Ref: s.Ref}
}

// Archive holds the facts of a downloaded file.
type Archive struct {
	SHA256 string `json:"sha256,omitempty"`
	// SHA512 is the hash that was published at the source's HashURL.
	SHA512 string `json:"sha512,omitempty"`
	// Type is the archive's format, such as "tar.gz".
	Type string `json:"type,omitempty"`
	// TopFolder is the one folder that holds the whole archive, if it has one. The builds strip it.
	TopFolder string `json:"top_folder,omitempty"`
	// NeedsCMake reports that Bazel's own unpacker fails, or gives another tree.
	NeedsCMake bool `json:"needs_cmake,omitempty"`
	// NoModes reports that some files have no Unix mode, so that Bazel makes
	// them executable. Executables then lists the files that should be.
	NoModes     bool     `json:"no_modes,omitempty"`
	Executables []string `json:"executables,omitempty"`
}

// Git holds the facts of a checkout.
type Git struct {
	Commit string `json:"commit,omitempty"`
	// HistoryOffered is an input: the manifest lets patches merge with older commits.
	HistoryOffered bool `json:"history_offered,omitempty"`
	// History reports that the patches need those commits, so that the builds must fetch them.
	History bool `json:"history,omitempty"`
	// SubmoduleDepth is 1 for a tree with submodules, and more if they have their own.
	SubmoduleDepth int `json:"submodule_depth,omitempty"`
	// SkipsSubmodules reports that the tree leaves out a submodule that has "update = none".
	SkipsSubmodules bool `json:"skips_submodules,omitempty"`
	// Submodules are the URLs, at any depth, that are not relative.
	Submodules []string `json:"submodules,omitempty"`
}

// Layout holds the facts of the patched tree from which it gets Bazel targets.
type Layout struct {
	// SourceSubdir is an input: where the headers were looked for first.
	SourceSubdir string `json:"source_subdir,omitempty"`
	// HasBuildFile reports that the root has a BUILD file.
	HasBuildFile bool `json:"has_build_file,omitempty"`
	// Uses holds the modules, out of platforms and rules_cc, that the tree's BUILD files need.
	Uses []string `json:"uses,omitempty"`
	// CCRules is set if HasBuildFile is, except in an entry from the first release.
	CCRules CCRules `json:"cc_rules,omitempty"`
	// Module and ModuleVersion are from the root's MODULE.bazel.
	Module        string `json:"module,omitempty"`
	ModuleVersion string `json:"module_version,omitempty"`
	// IncludeDir is set if the tree has headers and nothing to compile. Headers
	// are the files in it, and its folders with a final slash.
	IncludeDir string   `json:"include_dir,omitempty"`
	Headers    []string `json:"headers,omitempty"`
	// Libraries are those of a prebuilt tree.
	Libraries []Library `json:"libraries,omitempty"`
}

// CCRules says how Starlark files get the C++ rules that they use. Bazel 9 has none built in.
type CCRules string

const (
	// NoCCRules applies if they use none.
	NoCCRules CCRules = "none"
	// LoadedCCRules applies if they load each one that they call.
	LoadedCCRules CCRules = "loaded"
	// UnloadedCCRules applies if a BUILD file calls one with no load, which a rule can add.
	UnloadedCCRules CCRules = "unloaded"
	// NativeCCRules applies if a .bzl file calls one through "native". That file is a source, and stays as it is.
	NativeCCRules CCRules = "native"
)

// allCCRules are in the order of the trouble that they cause.
var allCCRules = []CCRules{"", NoCCRules, LoadedCCRules, UnloadedCCRules, NativeCCRules}

// Or returns the value for two sets of files together.
func (r CCRules) Or(other CCRules) CCRules {
	return allCCRules[max(slices.Index(allCCRules, r), slices.Index(allCCRules, other))]
}

// NeedsBuiltins reports whether the files fail on Bazel 9 as they are.
func (r CCRules) NeedsBuiltins() bool { return r == UnloadedCCRules || r == NativeCCRules }

// A Library names the files of one prebuilt library.
type Library struct {
	Name   string `json:"name"`
	Static string `json:"static,omitempty"`
	Shared string `json:"shared,omitempty"`
	// Interface is what a program links in place of a DLL.
	Interface string `json:"interface,omitempty"`
}

// Outcomes of a patch, other than the name of the method that applies it.
const (
	// Dropped marks an optional patch that fails.
	Dropped = "dropped"
	// AlreadyApplied marks a patch whose changes the source has.
	AlreadyApplied = "already-applied"
)

// A Patch holds one patch's inputs and its outcome.
type Patch struct {
	// Name is only for people who read the file. A change to it does not make the entry stale.
	Name     string               `json:"name"`
	SHA256   string               `json:"sha256"`
	Method   resolver.PatchMethod `json:"method"`
	Required bool                 `json:"required"`
	// Outcome is the method that both builds use, Dropped or AlreadyApplied.
	Outcome string `json:"outcome"`
}

// Applies reports whether the builds apply the patch, so that its outcome is a method.
func (p Patch) Applies() bool { return p.Outcome != Dropped && p.Outcome != AlreadyApplied }

// Get returns the entry of a package's platform or, if platform is "", of its source. It returns nil if there is none.
func (f *File) Get(key, platform string) *Entry {
	if platform == "" {
		return f.Packages[key].Entry
	}
	return f.Packages[key].Platforms[platform]
}

// Set stores the entry that [File.Get] returns, in place of any that was there.
func (f *File) Set(key, platform string, entry *Entry) {
	p := f.Packages[key]
	switch {
	case platform == "":
		p.Entry = entry
	case p.Platforms == nil:
		p.Platforms = map[string]*Entry{platform: entry}
	default:
		p.Platforms[platform] = entry
	}
	f.Packages[key] = p
}

// Bytes returns the file's text, with the number of the format that its entries need.
func (f *File) Bytes() []byte {
	numbered := *f
	numbered.Format = firstFormat
	for _, p := range f.Packages {
		if p.Entry != nil && p.Registry != nil {
			numbered.Format = registryFormat
		}
	}
	return jsonc.Encode(&numbered)
}
