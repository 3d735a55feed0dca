package export

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

type object = map[string]any

// An item is one tree, as both formats describe it.
type item struct {
	// id is unique, since it is the name of the tree's repository.
	id, name, version, purl string
	// url locates the archive or the repository, and ref is set for the latter.
	url, ref string
	hashes   []resolver.Hash
	patches  []plan.Patch
}

func itemsOf(packages []*plan.Package) []item {
	var items []item
	for _, tree := range plan.TreesOf(packages) {
		it := item{id: tree.Repo, name: tree.String(), version: tree.Package.Revision(), url: forge.AsURL(tree.Source.URL), patches: tree.Patches}
		if tree.Git != nil {
			it.ref = cmp.Or(tree.Git.Commit, tree.Git.Ref)
		} else {
			it.hashes = hashesOf(tree)
		}
		it.purl = packageURL(tree, it)
		items = append(items, it)
	}
	return items
}

// hashesOf returns the archive's hashes that the manifest and the lock have.
func hashesOf(tree *plan.Tree) []resolver.Hash {
	known := []resolver.Hash{tree.Source.Hash}
	if entry := tree.Locked; entry != nil {
		known = append(known, resolver.Hash{Algorithm: "SHA256", Hex: entry.SHA256}, resolver.Hash{Algorithm: "SHA512", Hex: entry.SHA512})
	}
	var hashes []resolver.Hash
	for i, hash := range known {
		if hash.Hex != "" && (i == 0 || hash != known[0]) {
			hashes = append(hashes, hash)
		}
	}
	return hashes
}

// purlTypes are the hosts that have a type of package URL.
var purlTypes = map[string]string{"github.com": "github", "bitbucket.org": "bitbucket"}

func packageURL(tree *plan.Tree, it item) string {
	location := plan.Locate(tree.Source)
	if host, repo, ok := location.Hosted(); ok && purlTypes[host] != "" {
		owner, name, _ := strings.Cut(strings.ToLower(repo), "/")
		purl := "pkg:" + purlTypes[host] + "/" + escape(owner) + "/" + escape(name) + "@" + escape(cmp.Or(it.ref, location.Ref))
		if strings.Contains(it.url, "/releases/download/") {
			purl += "?download_url=" + escape(it.url)
		}
		return purl
	}
	purl := "pkg:generic/" + escape(tree.Package.Name) + "@" + escape(it.version) + "?"
	if it.ref != "" {
		return purl + "vcs_url=" + escape(it.location())
	}
	if len(it.hashes) > 0 {
		purl += "checksum=" + strings.ToLower(strings.ReplaceAll(it.hashes[0].Algorithm, "_", "-")) + ":" + it.hashes[0].Hex + "&"
	}
	return purl + "download_url=" + escape(it.url)
}

// location returns SPDX's form of where the tree is, which package URLs use too.
func (it item) location() string {
	if it.ref == "" {
		return it.url
	}
	return strings.Replace("git+"+it.url, "git+git:", "git:", 1) + "@" + it.ref
}

func escape(text string) string {
	return strings.NewReplacer("+", "%20", "%3A", ":").Replace(url.QueryEscape(text))
}
