package plan

import (
	"slices"
	"strings"
)

// Provider returns the target of the package that has a header, spelled as in an #include, or "".
func (p *Package) Provider(header string) string {
	if p.Registry != nil {
		return "" // The targets below are those for WORKSPACE, which the module need not have.
	}
	for _, record := range p.Records {
		rule := record.Headers[header]
		if rule == record.Main {
			return p.Repo
		}
		if rule != "" {
			return rule
		}
	}
	// The lock lists only the top of the include folder, with a slash after each folder.
	topEntry := strings.SplitAfter(header, "/")[0]
	for _, tree := range p.Trees {
		if tree.Overlay.From == FromLayout && slices.Contains(tree.Locked.Headers, topEntry) {
			return p.Repo
		}
	}
	return ""
}
