package plan

import (
	"regexp"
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
	// is known to unpack the file rightly.
	Type string
	// TopFolder is the lone top folder to strip, or "" for none. Unless
	// TopKnown is set, it has to be found after unpacking.
	TopFolder string
	TopKnown  bool
}

// BazelChecksHash reports whether Bazel's downloader knows the hash's algorithm.
func (a *Archive) BazelChecksHash() bool {
	switch a.Hash.Algorithm {
	case "SHA1", "SHA256", "SHA384", "SHA512":
		return true
	}
	return false
}

func (pl planner) archive(tree *Tree) *Archive {
	a := &Archive{
		URLs: pl.downloadURLs(tree, tree.Source.URL),
		Hash: tree.Source.Hash,
		Type: TypeOf(tree.Source.URL),
	}
	if tree.Source.HashURL != "" {
		a.HashURLs = pl.downloadURLs(tree, tree.Source.HashURL)
	}
	a.TopFolder = githubTopFolder(tree.Source.URL)
	a.TopKnown = a.TopFolder != ""
	return a
}

// types maps a suffix to the format's name. These are what Bazel 7 unpacks.
var types = []struct{ suffix, name string }{
	{".tar.gz", "tar.gz"}, {".tgz", "tar.gz"}, {".tar.xz", "tar.xz"}, {".txz", "tar.xz"},
	{".tar.zst", "tar.zst"}, {".tzst", "tar.zst"}, {".tar.bz2", "tar.bz2"},
	{".tar", "tar"}, {".zip", "zip"}, {".jar", "zip"},
}

// TypeOf returns the format that Bazel takes a URL's file for, or "".
func TypeOf(url string) string {
	file, _, _ := strings.Cut(url, "?")
	for _, t := range types {
		if strings.HasSuffix(file, t.suffix) {
			return t.name
		}
	}
	return ""
}

var githubArchive = regexp.MustCompile(`^https://github\.com/[\w.-]+/([\w.-]+)/archive/(refs/tags/)?([\w./-]+)\.(?:tar\.gz|zip)$`)

var versionWithV = regexp.MustCompile(`^v\d`)

// githubTopFolder returns the top folder of GitHub's archive of a tag or a full
// commit, or "". A short commit gives a folder that has the full one.
func githubTopFolder(url string) string {
	match := githubArchive.FindStringSubmatch(url)
	if match == nil {
		return ""
	}
	repo, isTag, ref := match[1], match[2] != "", match[3]
	mayBeCommit := isHex(strings.ToLower(ref))
	if strings.HasSuffix(repo, ".git") || strings.HasPrefix(ref, "V") ||
		!isTag && (mayBeCommit && !forge.IsFullCommit(ref) || ref == "HEAD" || strings.HasPrefix(ref, "refs/")) {
		return ""
	}
	if versionWithV.MatchString(ref) {
		ref = ref[1:]
	}
	return repo + "-" + strings.ReplaceAll(ref, "/", "-")
}
