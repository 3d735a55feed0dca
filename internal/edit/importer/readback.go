package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// readBack reads the new files as generate will. It refuses each pin that
// they cannot hold, or that would then mean something else.
func (im *importer) readBack(entries []*entry, table jsonedit.Object, directives []starlark.Directive) {
	trial := *im.WithFiles(append(slices.Clone(im.files), im.newManifest(table)))
	var faults resolver.Diagnostics

	// A line's number tells whose directive has a fault.
	directives = slices.Clone(directives)
	for i := range directives {
		directives[i].Pos.Line = i + 1
	}
	trial.Settings = settings.Load(directives, nil, &faults)
	for i, d := range faults {
		if d.Pos.Line > 0 {
			faults[i].Package = strings.Fields(directives[d.Pos.Line-1].Value)[0]
		}
	}
	trial.Settings.Dialect = im.Settings.Dialect
	options := project.LoadOptions{Manifests: im.withTarget(workspace.Manifests{}), Planning: project.WithoutLock}
	loaded, err := trial.Load(options, &faults)

	byKey := map[string]*entry{}
	for _, e := range entries {
		byKey[e.key] = e
	}
	for _, d := range faults {
		switch e := byKey[d.Package]; {
		case d.Severity != resolver.Error:
			// Warnings are left for generate to give.
		case e != nil:
			im.refuse(e, &e.source, "a manifest cannot hold it: "+strings.TrimSuffix(d.Message, "."))
		default:
			im.Diagnostics.Add(d)
		}
	}
	for _, pkg := range loaded.Packages {
		if e := byKey[pkg.Name]; e != nil && err == nil {
			if field, got := e.misreadField(pkg); field != "" {
				im.refuse(e, &e.source, fmt.Sprintf("the manifest would read its %s as %q", field, got))
			}
		}
	}
}

// misreadField returns the first field that the resolver does not read as it was meant, with what it reads,
// or "". That happens when the manifest's format takes a text for a placeholder or a list.
func (e *entry) misreadField(pkg resolver.Package) (field, got string) {
	ref := ""
	if e.source.Source != pins.Archive {
		ref = e.source.Version()
	}
	subdir := cmp.Or(pkg.SourceSubdir, ".")
	switch {
	case pkg.Source.URL != urlOf(&e.source):
		return "URL", pkg.Source.URL
	case pkg.Source.Ref != ref:
		return "tag", pkg.Source.Ref
	case subdir != cmp.Or(e.build.SourceSubdir, "."):
		return "SOURCE_SUBDIR", subdir
	case !slices.Equal(pkg.Options, e.build.Options):
		return "options", strings.Join(pkg.Options, ", ")
	}
	return "", ""
}
