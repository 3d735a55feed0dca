package pins

import (
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Declaration is what a file says about one dependency. The reader of its rule, command, submodule
// or manifest entry fills it in. Its texts may have holes (see package partial).
type Declaration struct {
	System System
	// Pos is the line to edit. For a declaration inside a function, that may be a call of the function.
	Pos resolver.Position
	// Form is the rule or command, such as "http_archive", or the name of the manifest's file.
	Form string
	// Name is the name by which its build knows the dependency.
	Name string
	// Module is the name of the Bazel module, or "" if the declaration is not of one.
	Module string
	// Manifest reports that the declaration is a manifest's entry, and not hand-written.
	Manifest bool
	// Stays says why an entry of a manifest cannot take the declaration's place, or is "".
	Stays string
	// FirstWins reports that the CMake command does nothing if a package has the name already.
	FirstWins bool

	Source Source
	// URLs are the archive's mirrors, or the one git remote.
	URLs []string
	// ref is the commit, tag or branch to clone. For a module of the registry, its Name is the version.
	ref  upstream.Revision
	Hash resolver.Hash
	// sourceDoubt says why the reader cannot tell what is fetched, or is "". It becomes [Findings.Doubt].
	sourceDoubt string
	// Checkout is the project's folder that a submodule or a DEPS entry fills, if the build takes the files from there.
	Checkout string
	// folder is where CMake is told to put the files, as an absolute path, or "".
	folder string
	// entry is the CMake file from which evaluation came to the declaration.
	entry string
	// conditions are the undecided ones around it.
	conditions []string

	// Patches are in the order in which they are applied.
	Patches []Patch
	// PatchDoubt says why Patches may not be all that changes the tree, or is "". They change it in any case.
	PatchDoubt string

	Build
}

// A System is one of the two builds.
type System string

const (
	// Bazel is the build of MODULE.bazel, WORKSPACE and .bzl files.
	Bazel System = "bazel"
	// CMake is the build of CMake's files. A submodule that neither build uses is listed as its pin.
	CMake System = "cmake"
)

// Title returns a build's name as prose spells it.
func (s System) Title() string {
	if s == Bazel {
		return "Bazel"
	}
	return "CMake"
}

// Source says how a dependency is fetched.
type Source string

const (
	// Archive is a file that is downloaded and, unless it is a single source file, unpacked.
	Archive Source = "archive"
	// Clone is a git repository that the build clones.
	Clone Source = "clone"
	// Submodule is a git submodule of the project.
	Submodule Source = "submodule"
	// Registry is a version of a Bazel module, whose URL only the registry knows.
	Registry Source = "registry"
	// Prebuilt is an archive of binaries for each platform.
	Prebuilt Source = "prebuilt"
	// Other is any other way, such as Subversion or a local path, or one that cannot be evaluated.
	Other Source = "other"
)

// Build is what a declaration says beyond which bytes to fetch.
type Build struct {
	// Shallow reports that a clone leaves out the history.
	Shallow bool
	// NoSubmodules reports that a clone leaves out the submodules.
	NoSubmodules bool
	// StripPrefix is the folder that Bazel takes for the root.
	StripPrefix string
	// BuildFile is a label, and BuildFileContent a BUILD file's text.
	BuildFile, BuildFileContent string

	// SourceSubdir, ExcludeFromAll and DownloadOnly are CMake's arguments of those names.
	SourceSubdir   string
	ExcludeFromAll bool
	DownloadOnly   bool
	// Options are CMake variables: "NAME VALUE".
	Options []string
	// Unread names the arguments that none of these fields holds.
	Unread []string
}

func (d *Declaration) setArchive(urls ...string) {
	d.Source = Archive
	d.URLs = urls
}

// sourceSuffixes end the names of the files that a C or C++ build compiles.
var sourceSuffixes = strings.Fields(".h .hh .hpp .hxx .c .cc .cpp .cxx .proto")

// setDownload declares a file that the build only downloads. It reports whether that may be a
// dependency's sources, which a program or a script is not. saveAs is the file's name on disk.
func (d *Declaration) setDownload(saveAs string, urls ...string) bool {
	d.setArchive(urls...)
	d.Stays = "the build only downloads its file, and a manifest holds trees; keep the pin"
	names := append([]string{saveAs}, urls...)
	if slices.ContainsFunc(names, isArchiveURL) {
		return true
	}
	mayBeAnything := true
	for _, name := range names {
		if slices.Contains(sourceSuffixes, path.Ext(name)) {
			return true
		}
		endsInHole := strings.HasSuffix(partial.Blank(name), partial.Mark)
		if name != "" && !endsInHole {
			mayBeAnything = false
		}
	}
	return mayBeAnything
}

// isArchiveURL reports whether a URL, which may have holes, ends in the name of an archive.
func isArchiveURL(url string) bool {
	url, _, _ = strings.Cut(partial.Blank(url), "?")
	url = strings.TrimSuffix(url, "/download")
	return forge.TrimArchiveSuffix(url) != url
}

// setRepository declares a source that is a revision of a git repository.
func (d *Declaration) setRepository(source Source, remote string, ref upstream.Revision) {
	d.Source = source
	d.URLs = []string{remote}
	d.ref = ref
}

// setOther declares a source that cannot be compared, and says why.
func (d *Declaration) setOther(why string) {
	d.Source = Other
	d.sourceDoubt = why
}

// hasName reports whether the declaration has a name, and all of it could be evaluated.
func (d *Declaration) hasName() bool { return d.Name != "" && partial.Known(d.Name) }

// parseRef is [upstream.ParseRef], but keeps a text that has holes, so that a message can name them.
func parseRef(text string) upstream.Revision {
	if !partial.Known(text) {
		return upstream.Revision{Name: text}
	}
	return upstream.ParseRef(text)
}

// newHash returns the zero hash unless hex is hexadecimal. It takes any algorithm and any length.
func newHash(algorithm, hex string) resolver.Hash {
	hex = strings.ToLower(hex)
	if hex == "" || strings.Trim(hex, "0123456789abcdef") != "" {
		return resolver.Hash{}
	}
	return resolver.Hash{Algorithm: strings.ToUpper(algorithm), Hex: hex}
}

const cannotEvaluatePrefix = "cannot evaluate "

// cannotEvaluate returns a doubt that names the first hole in the texts, or "" if they have none.
func cannotEvaluate(texts ...string) string {
	if partial.Known(texts...) {
		return ""
	}
	return cannotEvaluatePrefix + partial.Label(strings.Join(texts, ""))
}
