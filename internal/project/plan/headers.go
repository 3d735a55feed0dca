package plan

import (
	"slices"
	"strings"
)

// Provider returns the target of the package that has a header, spelled as in an #include, or "".
func (p *Package) Provider(header string) string {
	for _, record := range p.Records {
		if rule := record.Headers[header]; rule == record.Main {
			return p.Repo
		} else if rule != "" {
			return rule
		}
	}
	for _, tree := range p.Trees {
		first := strings.SplitAfter(header, "/")[0]
		if tree.Overlay.From == FromLayout && slices.Contains(tree.Locked.Headers, first) {
			return p.Repo
		}
	}
	return ""
}
