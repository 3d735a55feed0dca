package export

import (
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// FetchContent, which all formats but cpmfile end in, writes its arguments into
// scripts with little or no quoting. CPM's macros evaluate theirs once more.
// These are the characters that each would not pass on as they are.
const (
	cutByFetchContent = `;"\`
	cutByCPM          = cutByFetchContent + "$"
)

// parenthesisEscaper is needed since CMake 3 writes an archive's URL with no quotes at all.
var parenthesisEscaper = strings.NewReplacer("(", "%28", ")", "%29")

// url returns a tree's URL in a form that FetchContent asks for as lockstep does.
func (e *exporter) url(tree *plan.Tree) string {
	if tree.Git != nil {
		return e.checkedText(tree, tree.Source.URL, cutByCPM)
	}
	// No server sees what follows a "#". A "$" is text once its "{" is escaped.
	url, _, _ := strings.Cut(forge.EscapeURL(tree.Source.URL), "#")
	return e.checkedText(tree, parenthesisEscaper.Replace(url), cutByFetchContent)
}

// checkedText returns a text, and reports it if the tool would not pass it on as it is.
func (e *exporter) checkedText(tree *plan.Tree, text, forbidden string) string {
	if at := strings.IndexAny(text, forbidden); at >= 0 {
		e.fail(tree, "the format %s cannot hold %q, since CMake would cut or evaluate it at the %c; "+
			"remove or percent-encode that", e.format, text, text[at])
	} else if strings.Count(text, "[") != strings.Count(text, "]") || strings.Contains(text, "]==") {
		e.fail(tree, "the format %s cannot hold %q, since CMake would not take its square brackets for text; "+
			"remove or percent-encode them", e.format, text)
	}
	return text
}

var targetName = regexp.MustCompile(`^[.+-]*\w[\w.+-]*$`)

// checkedName returns a name, and reports it if FetchContent could not name folders and targets after it.
func (e *exporter) checkedName(tree *plan.Tree, name string) string {
	if !targetName.MatchString(name) {
		e.fail(tree, "the format %s cannot hold the name %q; use only letters, digits and \"_.+-\"", e.format, name)
	}
	return name
}
