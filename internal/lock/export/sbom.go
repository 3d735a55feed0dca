package export

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

type object = map[string]any

// An item is one tree, as both formats describe it.
type item struct {
	// id is unique, since it is the name of the tree's repository.
	id            string
	name, version string
	// purl is the package URL.
	purl string
	// url locates the archive or the repository, and ref is set for the latter.
	url, ref string
	hashes   []resolver.Hash
	patches  []plan.Patch
	// dev reports that the project's users do not get it.
	dev bool
	// module is what Bazel takes in its place, or nil.
	module *lockfile.Registry
}

func itemsOf(packages []*plan.Package) []item {
	var items []item
	for _, tree := range plan.TreesOf(packages) {
		it := item{
			id:      tree.Repo,
			name:    tree.String(),
			version: tree.Package.Revision(),
			url:     forge.AsURL(tree.Source.URL),
			patches: tree.Patches,
			dev:     tree.Package.Settings.Dev,
		}
		if registry := tree.Package.Registry; registry != nil {
			it.module = registry.Locked
		}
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
		known = append(known,
			resolver.Hash{Algorithm: "SHA256", Hex: entry.SHA256},
			resolver.Hash{Algorithm: "SHA512", Hex: entry.SHA512})
	}
	var hashes []resolver.Hash
	for _, hash := range known {
		if hash.Hex != "" && !slices.Contains(hashes, hash) {
			hashes = append(hashes, hash)
		}
	}
	return hashes
}

// purlTypes are the hosts that have a type of package URL. Each takes SSH on port 443 under a second name.
var purlTypes = map[string]string{
	"github.com": "github", "ssh.github.com": "github",
	"bitbucket.org": "bitbucket", "altssh.bitbucket.org": "bitbucket",
}

// packageURL returns an item's purl: of its host's type if there is one, and else of the generic type.
func packageURL(tree *plan.Tree, it item) string {
	location := plan.Locate(tree.Source)
	if address := forge.ParseAddress(location.Repository); purlTypes[address.Host] != "" && len(address.Path) == 2 {
		owner := strings.ToLower(address.Path[0])
		name := strings.TrimSuffix(strings.ToLower(address.Path[1]), ".git")
		ref := strings.TrimPrefix(strings.TrimPrefix(cmp.Or(it.ref, location.Ref), "refs/tags/"), "refs/heads/")
		purl := "pkg:" + purlTypes[address.Host] + "/" + escape(owner) + "/" + escape(name) + "@" + escape(ref)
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
		hash := it.hashes[0]
		purl += "checksum=" + strings.ToLower(strings.ReplaceAll(hash.Algorithm, "_", "-")) + ":" + hash.Hex + "&"
	}
	return purl + "download_url=" + escape(it.url)
}

// modulePURL returns the package URL of a registry's module.
func modulePURL(module *lockfile.Registry) string {
	purl := "pkg:bazel/" + escape(module.Module) + "@" + escape(module.Version)
	if module.URL != settings.DefaultRegistry {
		purl += "?repository_url=" + escape(module.URL)
	}
	return purl
}

// describeModule says in a sentence what Bazel builds an item from.
func describeModule(module *lockfile.Registry) string {
	source := strings.TrimSuffix(module.Source.URL+" at "+module.Source.Ref, " at ")
	text := "Bazel builds the module " + module.Module + "@" + module.Version + ", from " + source
	if len(module.Patches) > 0 {
		text += ", with the registry's patches " + strings.Join(module.Patches, ", ")
	}
	return text
}

// location returns SPDX's form of where the tree is, which package URLs use too.
func (it item) location() string {
	if it.ref == "" {
		return it.url
	}
	return strings.Replace("git+"+it.url, "git+git:", "git:", 1) + "@" + it.ref
}

// escape percent-encodes a part of a package URL, in which a space is "%20" and a colon stays.
func escape(text string) string {
	return strings.NewReplacer("+", "%20", "%3A", ":").Replace(url.QueryEscape(text))
}
