// Package version tells which source this copy of lockstep was built from.
package version

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"
)

// Repository is where lockstep's source and releases are published.
const Repository = "https://github.com/lockstep-build/lockstep"

// stamp is the version of a release archive. tools/release fills it in there.
const stamp = ""

// A Build describes one binary. Any field may be empty.
type Build struct {
	// Version is as Go writes it: a tag, or a pseudo-version for another commit.
	Version string
	// Checkout is the folder that it was compiled in, unless Go downloaded the source.
	Checkout string
	// IsDownloaded reports that Go downloaded the source, so that [Repository] is known to have it.
	IsDownloaded bool
}

// Current describes the running binary.
func Current() Build {
	info, _ := debug.ReadBuildInfo()
	_, file, _, _ := runtime.Caller(0)
	return describe(stamp, info, file)
}

// describe works out a Build from the stamp, Go's build information, which may be nil,
// and the path under which this file was compiled.
func describe(stamp string, info *debug.BuildInfo, thisFile string) Build {
	b := Build{Version: stamp}
	if info != nil && stamp == "" && semver.IsValid(info.Main.Version) {
		b.Version = info.Main.Version
	}
	// Only a downloaded module has a sum.
	b.IsDownloaded = info != nil && info.Main.Sum != ""
	// Bazel and -trimpath leave a relative path.
	if filepath.IsAbs(thisFile) && !b.IsDownloaded {
		root := filepath.Join(thisFile, "..", "..", "..")
		if _, err := os.Stat(filepath.Join(root, "MODULE.bazel")); err == nil {
			b.Checkout = root
		}
	}
	return b
}

// String returns the version, or "devel" if the build recorded none.
func (b Build) String() string {
	return cmp.Or(b.Version, "devel")
}

// Release returns the Bazel module's version. It is "" unless the build is of a release, with no changes.
func (b Build) Release() string {
	if module.IsPseudoVersion(b.Version) || semver.Build(b.Version) != "" {
		return ""
	}
	return strings.TrimPrefix(b.Version, "v")
}

// Commit returns the start of the commit's id if Go downloaded a pseudo-version, and otherwise "".
// The commit of a checkout may never have been pushed.
func (b Build) Commit() string {
	if !b.IsDownloaded {
		return ""
	}
	commit, _ := module.PseudoVersionRev(b.Version)
	return commit
}
