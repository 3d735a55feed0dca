package upstream

import (
	"cmp"
	_ "embed"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// moduleTable has a line for each module, which tools/moduletable writes and its first lines explain.
//
//go:embed modules.txt
var moduleTable string

// AllVersions stands in the table for each version of a module that has no word of its own.
const AllVersions = "*"

// SiteMark ends a project in the table that is a download site.
const SiteMark = "/"

// A Registry maps the names of Bazel modules to their upstreams.
type Registry map[string]module

// A module is one line of the table.
type module struct {
	// projects start with the one that the registry fetches from. Any others have the same releases.
	projects []string
	// isSite reports that the first project is no git repository.
	isSite bool
	// versions are those that are not upstream's release of that number. Each maps to upstream's
	// name for it, or to "" if it is a snapshot.
	versions map[string]string
}

// NewRegistry returns the built-in table, with the given modules added or replaced.
func NewRegistry(more map[string]string) Registry {
	r := Registry{}
	for line := range strings.Lines(moduleTable) {
		fields := strings.Fields(line)
		if len(fields) < 2 || fields[0] == "#" {
			continue
		}
		m := module{projects: strings.Split(fields[1], ","), versions: map[string]string{}}
		m.isSite = strings.HasSuffix(m.projects[0], SiteMark)
		for i, project := range m.projects {
			m.projects[i] = strings.TrimSuffix(project, SiteMark)
		}
		for _, field := range fields[2:] {
			version, release, _ := strings.Cut(field, "=")
			m.versions[version] = release
		}
		r[fields[0]] = m
	}
	for name, project := range more {
		r[name] = module{projects: []string{Normalize(project)}}
	}
	return r
}

// Projects returns the upstream of a module, and then the other places of its releases. It is empty for an unknown one.
func (r Registry) Projects(name string) []string { return r[name].projects }

// ModulesByProject returns the sorted names of the modules that are made from each project.
func (r Registry) ModulesByProject() map[string][]string {
	modules := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(r)) {
		for _, project := range r[name].projects {
			modules[project] = append(modules[project], name)
		}
	}
	return modules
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
	origin := Origin{Repository: !m.isSite, Revision: ModuleRevision(version)}
	if len(m.projects) > 0 {
		origin.Project = m.projects[0]
	}
	if origin.Revision.Kind != Release {
		return origin
	}
	release, isListed := m.versions[origin.Revision.Name]
	_, allAreListed := m.versions[AllVersions]
	if release != "" {
		origin.Revision.Name = release
	} else if isListed || allAreListed {
		origin.Revision.Kind = Snapshot
	}
	return origin
}

// ModuleRevision returns the revision that a module's version stands for, going by its spelling alone.
func ModuleRevision(version string) Revision {
	version = forge.ModuleRelease(version)
	parts := strings.FieldsFunc(version, func(r rune) bool { return r == '-' || r == '.' })
	if len(parts) == 0 {
		return Revision{}
	}
	// A version may end in the commit that it was made from.
	if last := ParseRef(parts[len(parts)-1]); last.Kind == Commit {
		return last
	}
	if strings.HasPrefix(version, "0.0.0") {
		return Revision{Snapshot, version}
	}
	return Revision{Release, version}
}
