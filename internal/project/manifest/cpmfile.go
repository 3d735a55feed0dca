package manifest

import (
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
)

// CPMFileStyle is how CPMUtil formats a cpmfile.json.
var CPMFileStyle = jsonedit.Style{Indent: "    ", SortKeys: true}

// A CPMFileEntry is one package of a cpmfile.json. It has either a URL or a Repo.
type CPMFileEntry struct {
	// Package is the name for find_package, if that is not the key.
	Package string
	// Bundled skips the search for an installed copy.
	Bundled    bool
	MinVersion string
	FindArgs   []string

	URL string
	// Repo is "owner/name", on GitHost or else on GitHub.
	Repo, GitHost string
	// Version names the ref in the newer dialects. The older ones have a Tag, or a commit as SHA.
	Version, Tag, SHA string
	// Hash is the archive's SHA-512 in hex.
	Hash string

	// Patches are the names of files in .patch/KEY.
	Patches      []string
	SourceSubdir string
	Options      []string
}

// Object returns the entry with its fields sorted, as CPMUtil keeps them.
func (e CPMFileEntry) Object() jsonedit.Object {
	var b builder
	b.add("bundled", e.Bundled)
	b.add("find_args", strings.Join(e.FindArgs, " "))
	b.add("git_host", e.GitHost)
	b.add("hash", e.Hash)
	b.add("min_version", e.MinVersion)
	b.add("options", array(e.Options))
	b.add("package", e.Package)
	b.add("patches", array(e.Patches))
	b.add("repo", e.Repo)
	b.add("sha", e.SHA)
	b.add("source_subdir", e.SourceSubdir)
	b.add("tag", e.Tag)
	b.add("url", e.URL)
	b.add("version", e.Version)
	return b.object
}
