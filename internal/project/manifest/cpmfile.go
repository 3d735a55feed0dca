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
	var o jsonedit.Object
	if e.Bundled {
		o = o.With("bundled", true)
	}
	o = withText(o, "find_args", strings.Join(e.FindArgs, " "))
	o = withText(o, "git_host", e.GitHost)
	o = withText(o, "hash", e.Hash)
	o = withText(o, "min_version", e.MinVersion)
	if len(e.Options) > 0 {
		o = o.With("options", array(e.Options))
	}
	o = withText(o, "package", e.Package)
	if len(e.Patches) > 0 {
		o = o.With("patches", array(e.Patches))
	}
	o = withText(o, "repo", e.Repo)
	o = withText(o, "sha", e.SHA)
	o = withText(o, "source_subdir", e.SourceSubdir)
	o = withText(o, "tag", e.Tag)
	o = withText(o, "url", e.URL)
	return withText(o, "version", e.Version)
}
