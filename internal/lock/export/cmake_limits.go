package export

import (
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// FetchContent, which all formats but cpmfile end in, writes its arguments into
// scripts with little or no quoting. CPM's macros evaluate theirs once more.
const (
	cutByFetchContent = `;"\`
	evaluated         = cutByFetchContent + "$"
)

// CMake 3 writes an archive's URL with no quotes at all.
var unquotedURL = strings.NewReplacer("(", "%28", ")", "%29")

// url returns a tree's URL in a form that FetchContent asks for as lockstep does.
func (e *exporter) url(tree *plan.Tree) string {
	if tree.Git != nil {
		return e.passable(tree, tree.Source.URL, evaluated)
	}
	// No server sees what follows a "#". A "$" is text once its "{" is escaped.
	url, _, _ := strings.Cut(forge.EscapeURL(tree.Source.URL), "#")
	return e.passable(tree, unquotedURL.Replace(url), cutByFetchContent)
}

// passable returns a text, and reports it if the tool would not pass it on as it is.
func (e *exporter) passable(tree *plan.Tree, text, forbidden string) string {
	if at := strings.IndexAny(text, forbidden); at >= 0 {
		e.fail(tree, "the format %s cannot hold %q, since CMake would cut or evaluate it at the %c; remove or percent-encode that", e.format, text, text[at])
	} else if strings.Count(text, "[") != strings.Count(text, "]") || strings.Contains(text, "]==") {
		e.fail(tree, "the format %s cannot hold %q, since CMake would not take its square brackets for text; remove or percent-encode them", e.format, text)
	}
	return text
}

var targetName = regexp.MustCompile(`^[\w.+-]+$`)

// name returns a name from which FetchContent makes those of folders and targets.
func (e *exporter) name(tree *plan.Tree, name string) string {
	if !targetName.MatchString(name) {
		e.fail(tree, "the format %s cannot hold the name %q; use only letters, digits and \"_.+-\"", e.format, name)
	}
	return name
}
