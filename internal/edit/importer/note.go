package importer

import (
	"cmp"
	"slices"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// These are the remedies that several causes share.
const (
	declarePlainly = "; declare it with only a plain URL, revision and patch files, or keep the pin"
	stripOnlyTop   = "; strip only an archive's top folder, and change the paths in its BUILD file to match"
)

// A note is one item of the report.
type note struct {
	pos resolver.Position
	// name is the dependency's, as the file at pos knows it. It may be "".
	name string
	text string
}

func about(p *pins.Pin, text string) *note { return &note{p.Pos, nameOf(p), text} }

// nameOf returns the name by which messages know a pin.
func nameOf(p *pins.Pin) string { return partial.Show(cmp.Or(p.Name, p.Module)) }

func (n note) String() string {
	text := partial.Show(n.text)
	for _, part := range []string{n.name, n.pos.String()} {
		if part != "" {
			text = message.Printable(part) + ": " + text
		}
	}
	return text
}

// lines returns the notes in the order of their files, with no repeats.
func lines(notes []note) []string {
	slices.SortStableFunc(notes, func(a, b note) int {
		return cmp.Or(cmp.Compare(a.pos.File, b.pos.File), cmp.Compare(a.pos.Line, b.pos.Line))
	})
	var texts []string
	for _, n := range notes {
		if !slices.Contains(texts, n.String()) {
			texts = append(texts, n.String())
		}
	}
	return texts
}
