package plan

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// An Archive says how to download and unpack a tree.
type Archive struct {
	// URLs are tried in order.
	URLs []string
	// Hash is what both builds check. Bazel may not know its algorithm.
	Hash resolver.Hash
	// HashURLs locate a SHA-512 to check if there is no Hash.
	HashURLs []string
	// Type is the format, such as "tar.gz". If it is empty, only "cmake -E tar"
	// is known to unpack the file correctly.
	Type string
	// TopFolder is the lone top folder to strip, or "" for none. Unless
	// TopKnown is set, it has to be found after unpacking.
	TopFolder string
	TopKnown  bool
	// ResetsRunBits reports a zip whose files have no Unix mode, which Bazel would
	// all make executable. Executables then lists those that should be.
	ResetsRunBits bool
	Executables   []string
}

// BazelChecksHash reports whether Bazel's downloader knows the hash's algorithm.
func (a *Archive) BazelChecksHash() bool {
	return slices.Contains([]string{"SHA1", "SHA256", "SHA384", "SHA512"}, a.Hash.Algorithm)
}

// urlsTellType reports whether Bazel finds the archive's format by the suffix of each URL.
func (a *Archive) urlsTellType() bool {
	return a.Type != "" && !slices.ContainsFunc(a.URLs, func(url string) bool { return typeOf(url) != a.Type })
}

func (pl planner) planArchive(tree *Tree) *Archive {
	a := &Archive{
		URLs: pl.downloadURLs(tree, tree.Source.URL),
		Hash: tree.Source.Hash,
		Type: typeOf(tree.Source.URL),
	}
	if tree.Source.HashURL != "" {
		a.HashURLs = pl.downloadURLs(tree, tree.Source.HashURL)
	}
	a.TopFolder = forge.TopFolder(tree.Source.URL)
	a.TopKnown = a.TopFolder != ""
	return a
}

// archiveTypes maps a suffix to the format's name. These are what Bazel 7 unpacks. No suffix ends in another.
var archiveTypes = map[string]string{
	".tar":     "tar",
	".tar.bz2": "tar.bz2",
	".tar.gz":  "tar.gz",
	".tgz":     "tar.gz",
	".tar.xz":  "tar.xz",
	".txz":     "tar.xz",
	".tar.zst": "tar.zst",
	".tzst":    "tar.zst",
	".zip":     "zip",
	".jar":     "zip",
}

// typeOf returns the format that Bazel takes a URL's file for, or "".
func typeOf(url string) string {
	file, _, _ := strings.Cut(url, "?")
	for suffix, name := range archiveTypes {
		if strings.HasSuffix(file, suffix) {
			return name
		}
	}
	return ""
}
