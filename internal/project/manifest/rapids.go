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
	o := withText(nil, "version", e.Version)
	o = withText(o, "git_url", e.GitURL)
	o = withText(o, "git_tag", e.GitTag)
	o = withStated(o, "git_shallow", e.GitShallow)
	o = withText(o, "url", e.URL)
	o = withText(o, "url_hash", e.URLHash.String())
	if e.AlwaysDownload {
		o = o.With("always_download", true)
	}
	o = withStated(o, "exclude_from_all", e.ExcludeFromAll)
	o = withStated(o, "source_subdir", e.SourceSubdir)
	if e.Patches != nil {
		patches := make([]any, len(e.Patches))
		for i, patch := range e.Patches {
			patches[i] = patch.Object()
		}
		o = o.With("patches", patches)
	}
	return o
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

// inertIssue replaces what rapids-cmake would not take as text, since it keeps an
// issue in a list and writes it into a script.
var inertIssue = strings.NewReplacer(";", ",", "[", "(", "]", ")", "{", "(", "}", ")", `"`, "'", `\`, "/")

// Object returns the item. It is required, since both builds stop if a planned patch fails.
func (p RapidsPatch) Object() jsonedit.Object {
	var o jsonedit.Object
	if p.File != "" {
		o = o.With("file", "${current_json_dir}/"+p.File)
	}
	// With no "fixed_in", rapids-cmake would use that of the patch before.
	o = o.With("issue", inertIssue.Replace(p.Issue)).With("fixed_in", "").With("required", true)
	if p.File == "" {
		o = o.With("inline_patch", jsonedit.Object{}.With("type", p.InlineType).With("content", array(p.InlineLines)))
	}
	return o
}
