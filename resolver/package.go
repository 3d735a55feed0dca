package resolver

import (
	"bytes"
	"slices"
)

// A Package is one resolved manifest entry.
type Package struct {
	// Name is the manifest's key.
	Name string
	// Pos is where the entry stands. For an overridden entry it is the override.
	Pos Position
	// CMakeName is the name given to find_package.
	CMakeName string
	// Version is the version that the source has, as the manifest words it.
	Version string
	// MinVersion is the oldest acceptable installed version, if the manifest
	// states one apart from Version.
	MinVersion string

	Source Source
	// Patches are the selected patches, in the order in which they apply.
	Patches []Patch

	// SourceSubdir is the folder of the CMakeLists.txt to add.
	SourceSubdir string
	// Options are CMake variables for the package: "NAME VALUE", or "NAME" for ON.
	Options []string
	// FindArgs are extra words for find_package.
	FindArgs []string
	// ExcludeFromAll keeps the package's targets out of CMake's default build.
	ExcludeFromAll bool
	// Lookup says when an installed copy is used in place of Source.
	Lookup Lookup

	// Environment lists the environment variables that went into the values above.
	Environment []EnvironmentUse
}

// An EnvironmentUse is one $ENV{…} placeholder.
type EnvironmentUse struct {
	Name string
	Pos  Position
}

// Tool names the CMake module that a manifest was written for. Each has its own
// switches for choosing between an installed copy and the manifest's source.
type Tool string

// The tools.
const (
	// CPMUtil is the tool of an entry in a cpmfile.json.
	CPMUtil Tool = "cpmutil"
	// RapidsCMake is the tool of an entry in a versions.json or an override file.
	RapidsCMake Tool = "rapids-cmake"
)

// Download says when a CMake build skips the search for an installed copy.
type Download string

// The download policies.
const (
	// DownloadIfMissing searches first, unless a project-wide switch says not to.
	DownloadIfMissing Download = "if-missing"
	// DownloadDeclined searches first, even against CPM_DOWNLOAD_ALL.
	DownloadDeclined Download = "declined"
	// DownloadPreferred skips the search, unless a switch asks for it.
	DownloadPreferred Download = "preferred"
	// DownloadRequired marks a source that an installed copy cannot stand in
	// for, such as a patched or prebuilt one.
	DownloadRequired Download = "required"
)

// Lookup says how a CMake build chooses between an installed copy of a package
// and the manifest's source.
type Lookup struct {
	Tool     Tool
	Download Download
	// Version is the version given to find_package.
	Version string
	// LocalFirst reports that naming a local source tree skips the search.
	LocalFirst bool
}

// AlwaysDownload reports whether the manifest skips the search for an installed copy.
func (l Lookup) AlwaysDownload() bool {
	return l.Download == DownloadPreferred || l.Download == DownloadRequired
}

// PatchMethod is the program with which the manifest's own tool applies a patch.
type PatchMethod string

// The patch methods.
const (
	// PatchProgram applies all of CPMUtil's patches, and those of rapids-cmake to an archive.
	PatchProgram PatchMethod = "patch"
	// GitApply applies a .diff of rapids-cmake to a git source.
	GitApply PatchMethod = "git-apply"
	// GitAm applies a .patch of rapids-cmake to a git source.
	GitAm PatchMethod = "git-am"
)

// A Patch is one change to a package's source tree.
type Patch struct {
	// File is the patch's path. It is empty for an inline patch.
	File    string
	Content []byte
	Method  PatchMethod
	// Required is false if the manifest's own tool goes on when the patch fails.
	Required bool
	Pos      Position
}

// sameAs reports whether two entries mean the same, wherever they stand.
func (p Package) sameAs(q Package) bool {
	return p.CMakeName == q.CMakeName &&
		p.Version == q.Version &&
		p.MinVersion == q.MinVersion &&
		p.SourceSubdir == q.SourceSubdir &&
		p.ExcludeFromAll == q.ExcludeFromAll &&
		p.Lookup == q.Lookup &&
		slices.Equal(p.Options, q.Options) &&
		slices.Equal(p.FindArgs, q.FindArgs) &&
		p.Source.sameAs(q.Source) &&
		slices.EqualFunc(p.Patches, q.Patches, func(a, b Patch) bool {
			return a.Method == b.Method && a.Required == b.Required && bytes.Equal(a.Content, b.Content)
		})
}
