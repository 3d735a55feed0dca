package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// readBack reads the new files as generate will. It refuses each pin that
// they cannot hold, or that would then mean something else.
func (im *importer) readBack(entries []*entry, directives []string) {
	trial := *im.WithFiles(im.files)
	var faults resolver.Diagnostics

	// A line's number tells whose directive has a fault.
	parsed, byKey := make([]starlark.Directive, len(directives)), map[string]*entry{}
	for i, directive := range directives {
		key, value, _ := strings.Cut(directive, " ")
		parsed[i] = starlark.Directive{Key: settings.Prefix + key, Value: value, Pos: resolver.Position{Line: i + 1}}
	}
	trial.Settings = settings.Load(parsed, nil, &faults)
	for i, d := range faults {
		faults[i].Package = strings.Fields(directives[d.Pos.Line-1])[1]
	}
	trial.Settings.Dialect = im.Settings.Dialect
	manifests := workspace.Manifests{Defaults: []string{im.File}}
	if im.format.holdsOptions {
		manifests = workspace.Manifests{CPMFiles: []string{im.File}}
	}
	loaded, err := trial.Load(project.LoadOptions{Manifests: &manifests, Planning: project.WithoutLock}, &faults)

	for _, e := range entries {
		byKey[e.key] = e
	}
	for _, d := range faults {
		if e := byKey[d.Package]; d.Severity == resolver.Error && e != nil {
			im.refuse(&e.source, "a manifest cannot hold it: "+strings.TrimSuffix(d.Message, "."))
		} else if d.Severity == resolver.Error {
			*im.Diagnostics = append(*im.Diagnostics, d)
		}
	}
	for _, pkg := range loaded.Packages {
		if e := byKey[pkg.Name]; e != nil && err == nil {
			if cause := e.misreading(pkg); cause != "" {
				im.refuse(&e.source, cause)
			}
		}
	}
}

// misreading names a text of the entry's that the manifest's format has taken for a placeholder or a list.
func (e *entry) misreading(pkg resolver.Package) string {
	ref := ""
	if e.source.Source != pins.Archive {
		ref = e.source.Version()
	}
	for _, field := range []struct {
		name      string
		got, want []string
	}{
		{"URL", []string{pkg.Source.URL}, []string{urlOf(&e.source)}},
		{"tag", []string{pkg.Source.Ref}, []string{ref}},
		{"SOURCE_SUBDIR", []string{cmp.Or(pkg.SourceSubdir, ".")}, []string{cmp.Or(e.build.SourceSubdir, ".")}},
		{"options", pkg.Options, e.build.Options},
	} {
		if !slices.Equal(field.got, field.want) {
			return fmt.Sprintf("the manifest would read its %s as %q", field.name, strings.Join(field.got, ", "))
		}
	}
	return ""
}
