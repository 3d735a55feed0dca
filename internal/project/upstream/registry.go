package upstream

import (
	"cmp"
	_ "embed"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// moduleTable has a line for each module: its name, its project and any snapshots.
//
//go:embed modules.txt
var moduleTable string

// A Registry maps the names of Bazel modules to their upstreams.
type Registry map[string]module

// A module is one line of the table.
type module struct {
	project string
	// snapshots are the versions that are not upstream's release of that number. "*" stands for all.
	snapshots []string
}

// NewRegistry returns the built-in table, with the given modules added or replaced.
func NewRegistry(more map[string]string) Registry {
	r := Registry{}
	for line := range strings.Lines(moduleTable) {
		if fields := strings.Fields(line); len(fields) >= 2 && fields[0] != "#" {
			r[fields[0]] = module{fields[1], fields[2:]}
		}
	}
	for name, project := range more {
		r[name] = module{project: Normalize(project)}
	}
	return r
}

// Normalize returns the project that a user means by a URL, or by a name as audit prints it.
func Normalize(project string) string {
	if !strings.Contains(project, ":") {
		project = "https://" + project
	}
	return cmp.Or(OfRemote(project).Project, strings.TrimPrefix(project, "https://"))
}

// Origin returns the source of a module's version. Its project is "" if the table lacks the module.
func (r Registry) Origin(name, version string) Origin {
	m := r[name]
	if library, ok := strings.CutPrefix(name, "boost."); ok && m.project == "" {
		m.project = "github.com/boostorg/" + library
	}
	version = forge.ModuleRelease(version)
	origin := Origin{Project: m.project, Repository: true}
	parts := strings.FieldsFunc(version, func(r rune) bool { return r == '-' || r == '.' })
	if len(parts) == 0 {
		return origin
	}
	// A version may end in the commit that it was made from.
	last := ParseRef(parts[len(parts)-1])
	switch {
	case last.Kind == Commit:
		origin.Revision = last
	case strings.HasPrefix(version, "0.0.0"), slices.Contains(m.snapshots, "*"), slices.Contains(m.snapshots, version):
		origin.Revision = Revision{Snapshot, version}
	default:
		origin.Revision = Revision{Release, version}
	}
	return origin
}
