package cpmfile

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
)

// A dialect is what one generation of CPMUtil.cmake makes of an entry.
type dialect struct {
	name string

	// fields are those of versionedFields that the dialect reads.
	fields []string
	// required are the fields that a source entry must have.
	required []string
	// versionFields give the package's version; the first present wins.
	versionFields []string
	// minVersionField gives the version for find_package.
	minVersionField string
	// tagField names the tag or release.
	tagField string
	// downloadPaths build the URL of an entry that has none; the first that applies wins.
	downloadPaths []downloadPath
	// snapshotSuffix ends the archive of a commit or branch.
	snapshotSuffix string
	// cacheKeys are the fields that name the folder in CPMUtil's cache; the first present wins.
	cacheKeys []string
	// localFirst is true if naming a local source tree skips the search for an installed copy.
	localFirst bool

	// The remaining fields concern prebuilt entries.

	// platforms are those that have an archive, unless the entry disables them.
	platforms []string
	// latePlatforms were added part-way through the dialect's life. A project has
	// a group if its CPMUtil.cmake has the name of the group's first platform.
	latePlatforms [][]string
	// platformKey is the folder in CPMUtil's cache, with {platform} and {version}.
	platformKey string
	// releasePrefix comes before the version in the release's tag.
	releasePrefix string
	// download says when the search for an installed copy is skipped.
	download resolver.Download
	// includesCMake is true if each archive has a CMake file that defines its targets.
	includesCMake bool
	// hashFromGitHost is true if "git_host" serves the hash. The archive always comes from GitHub.
	hashFromGitHost bool
	// systemFallback is true if a platform with no archive uses an installed copy.
	systemFallback bool
}

// versionedFields choose or check the source in some dialect, or look as if they did.
var versionedFields = []string{
	"branch", "git_version", "hash_algo", "hash_suffix", "hash_url", "numeric_version", "sha", "tag",
}

// dialects returns a new copy of the table, oldest first. Each row is the one above it, with its changes.
func dialects() []dialect {
	rows := []dialect{{
		name:            "cpmfile-2025-08",
		fields:          []string{"git_version", "sha", "tag"},
		versionFields:   []string{"git_version", "version"},
		minVersionField: "version",
		tagField:        "tag",
		downloadPaths:   []downloadPath{releaseAsset, tagArchive, commitArchive, masterArchive},
		snapshotSuffix:  ".zip",
		cacheKeys:       []string{"key", "sha", "git_version", "tag", "version"},
		localFirst:      true,
		platformKey:     "{platform}",
		platforms:       strings.Fields("windows-amd64 windows-arm64 android linux linux-aarch64 solaris freebsd"),
		releasePrefix:   "v",
		download:        resolver.DownloadPreferred,
		includesCMake:   true,
		systemFallback:  true,
	}}
	next := func(name string, change func(*dialect)) {
		d := rows[len(rows)-1]
		d.name = name
		d.latePlatforms = nil
		change(&d)
		rows = append(rows, d)
	}
	const desktop = "windows-amd64 windows-arm64 linux-amd64 linux-aarch64 macos-universal "
	next("cpmfile-2025-10", func(d *dialect) {
		d.fields = []string{"git_version", "hash_suffix", "sha", "tag"}
		d.platforms = strings.Fields(desktop + "solaris-amd64 freebsd-amd64 android")
		d.platformKey = "{platform}-{version}"
		d.download = resolver.DownloadRequired
		d.includesCMake = false
	})
	next("cpmfile-2025-11", func(d *dialect) {
		d.snapshotSuffix = ".tar.gz"
		d.platforms = strings.Fields(desktop + "solaris-amd64 freebsd-amd64 android mingw-amd64 mingw-arm64")
		d.latePlatforms = [][]string{{"mingw-amd64", "mingw-arm64"}}
	})
	next("cpmfile-2025-12", func(d *dialect) {
		d.platforms = strings.Fields(desktop +
			"solaris-amd64 freebsd-amd64 android-aarch64 android-x86_64 mingw-amd64 mingw-arm64")
		d.latePlatforms = [][]string{{"ios-aarch64"}}
	})
	next("cpmfile-2026-06", func(d *dialect) {
		d.fields = []string{"sha", "tag"}
		d.required = []string{"hash"}
		d.versionFields = []string{"version"}
		d.minVersionField = "min_version"
		d.downloadPaths = []downloadPath{commitArchive, releaseAsset, tagArchive}
		d.platforms = strings.Fields(desktop + "android-aarch64 android-x86_64 mingw-amd64 mingw-arm64 ios-aarch64")
		d.cacheKeys = []string{"sha", "version", "tag", "min_version"}
		d.platformKey = "v{version}"
		d.hashFromGitHost = true
	})
	next("cpmfile-2026-07", func(d *dialect) {
		d.fields = []string{"numeric_version"}
		d.required = []string{"version", "hash"}
		d.tagField = "version"
		d.downloadPaths = []downloadPath{releaseAsset, refArchive}
		d.cacheKeys = []string{"tag"}
		d.platformKey = "{version}-{platform}"
		d.localFirst = false
		d.systemFallback = false
	})
	next("cpmfile-2026-09", func(d *dialect) {
		d.releasePrefix = ""
		d.platforms = nil
		for _, os := range strings.Fields("windows mingw android linux macos ios") {
			d.platforms = append(d.platforms, os+"-amd64", os+"-aarch64", os+"-riscv64")
		}
	})
	return rows
}

func dialectNamed(name string) (dialect, bool) {
	for _, d := range dialects() {
		if d.name == name {
			return d, true
		}
	}
	return dialect{}, false
}

// fittedTo returns the dialect with just the platforms and cache keys that the text
// of a project's CPMUtil.cmake has. With no text it returns the dialect unchanged.
func (d dialect) fittedTo(module string) dialect {
	if module == "" {
		return d
	}
	if d.platformKey == "{version}-{platform}" && !strings.Contains(module, "CUSTOM_KEY") {
		d.platformKey = "v{version}"
	}
	for _, group := range d.latePlatforms {
		inGroup := func(name string) bool { return slices.Contains(group, name) }
		d.platforms = slices.DeleteFunc(slices.Clone(d.platforms), inGroup)
		if strings.Contains(module, group[0]) {
			d.platforms = append(d.platforms, group...)
		}
	}
	return d
}
