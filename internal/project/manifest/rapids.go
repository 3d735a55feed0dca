package manifest

import (
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/resolver"
)

// RapidsStyle is how rapids-cmake formats its versions.json.
var RapidsStyle = jsonedit.Style{Indent: "  "}

// RapidsTable is the key under which a versions.json has its entries.
const RapidsTable = "packages"

// A RapidsEntry is one package of a versions.json. It has either a git source or an archive.
// In an override, a field that is left out takes the default's value, so some can be [Stated].
type RapidsEntry struct {
	Version string

	GitURL, GitTag string
	GitShallow     *bool

	URL     string
	URLHash resolver.Hash

	AlwaysDownload bool
	ExcludeFromAll *bool
	SourceSubdir   *string
	// Patches are left out only if they are nil.
	Patches []RapidsPatch
}

// Object returns the entry with its fields in rapids-cmake's usual order.
func (e RapidsEntry) Object() jsonedit.Object {
	var b builder
	b.add("version", e.Version)
	b.add("git_url", e.GitURL)
	b.add("git_tag", e.GitTag)
	b.add("git_shallow", e.GitShallow)
	b.add("url", e.URL)
	b.add("url_hash", e.URLHash.String())
	b.add("always_download", e.AlwaysDownload)
	b.add("exclude_from_all", e.ExcludeFromAll)
	b.add("source_subdir", e.SourceSubdir)
	if e.Patches != nil {
		patches := make([]any, len(e.Patches))
		for i, patch := range e.Patches {
			patches[i] = patch.Object()
		}
		b.add("patches", patches)
	}
	return b.object
}

// A RapidsPatch is one item of an entry's patches. It is either a file or inline.
type RapidsPatch struct {
	// File is a path from the manifest's folder.
	File string
	// InlineType is "diff" or "patch", and InlineLines are that patch's lines with no line ends.
	InlineType  string
	InlineLines []string
	// Issue says what the patch is for. rapids-cmake skips a patch that has none.
	Issue string
}

// issueEscaper replaces what rapids-cmake would not take as text, since it keeps an
// issue in a list and writes it into a script.
var issueEscaper = strings.NewReplacer(";", ",", "[", "(", "]", ")", "{", "(", "}", ")", `"`, "'", `\`, "/")

// Object returns the item. It is required, since both builds stop if a planned patch fails.
func (p RapidsPatch) Object() jsonedit.Object {
	var o jsonedit.Object
	if p.File != "" {
		o = o.With("file", "${current_json_dir}/"+p.File)
	}
	// With no "fixed_in", rapids-cmake would use that of the patch before.
	o = o.With("issue", issueEscaper.Replace(p.Issue)).With("fixed_in", "").With("required", true)
	if p.File == "" {
		o = o.With("inline_patch", jsonedit.Object{}.With("type", p.InlineType).With("content", array(p.InlineLines)))
	}
	return o
}
