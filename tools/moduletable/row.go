package main

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// ruleSetName matches the modules that extend Bazel itself. They use rules_cc too, but no CMake build pins them.
var ruleSetName = regexp.MustCompile(`(^|[_.-])(rules|toolchains?|gazelle|bazel|bzl|support)([_.-]|$)`)

func (m *module) isLibrary() bool { return m.buildsCC && !ruleSetName.MatchString(m.name) }

// places returns the module's upstream, and then the other places of its releases. It keeps the upstream that the
// module has had, which users' waivers name. It is empty if the sources are no project's, as an empty archive is.
func (m *module) places(before string) []upstream.Origin {
	// counts has how many versions come from each place. Of two with as many, the newer wins.
	counts := map[string]int{}
	var main upstream.Origin
	var sites []upstream.Origin
	for _, v := range m.versions {
		source := v.source
		if source.Project == "" || source.Revision.Kind == 0 {
			continue
		}
		counts[source.Project]++
		mayReplace := main.Project != before || before == ""
		isCommonest := mayReplace && counts[source.Project] >= counts[main.Project]
		if source.Project == before || isCommonest {
			main = source
		}
		if !source.Repository && !isOnForge("https://"+source.Project) {
			sites = append(append(sites, source), m.mirrorsOf(source)...)
		}
	}
	// A second repository may be a fork with the same tags, so only one counts.
	repository := main
	if !main.Repository {
		repository = upstream.Origin{Project: m.listedRepository(), Repository: true}
	}
	slices.SortFunc(sites, func(a, b upstream.Origin) int { return strings.Compare(a.Project, b.Project) })
	var places []upstream.Origin
	for _, place := range append([]upstream.Origin{main, repository}, sites...) {
		isKnown := slices.ContainsFunc(places, func(other upstream.Origin) bool { return other.Project == place.Project })
		if place.Project != "" && !isKnown {
			places = append(places, place)
		}
	}
	return places
}

// mirrorsOf returns the origins that a download has in each folder of the metadata that is named after its project.
func (m *module) mirrorsOf(source upstream.Origin) []upstream.Origin {
	var mirrors []upstream.Origin
	for _, url := range m.repositories {
		url = strings.TrimSuffix(url, "/")
		if !isOnForge(url) && strings.EqualFold(path.Base(url), path.Base(source.Project)) {
			mirrors = append(mirrors, upstream.OfArchive(url+"/"+path.Base(source.File)))
		}
	}
	return mirrors
}

func isOnForge(url string) bool {
	host := forge.ParseAddress(url).Host
	return forge.IsKnownHost(host) || strings.HasPrefix(host, "gitlab.")
}

// listedRepository returns the first repository on a forge that the metadata names, or "".
func (m *module) listedRepository() string {
	for _, url := range m.repositories {
		if isOnForge(url) && len(forge.ParseAddress(url).Path) >= 2 {
			return upstream.OfRemote(url).Project
		}
	}
	return ""
}

// oddVersions returns the table's words for the versions that are not upstream's release of that number.
func (m *module) oddVersions(project string) []string {
	var releases []string
	words := map[string]string{}
	for _, v := range m.versions {
		assumed := upstream.ModuleRevision(v.name)
		if assumed.Kind != upstream.Release {
			continue
		}
		word := wordFor(project, assumed, v.source)
		if earlier, found := words[assumed.Name]; !found {
			releases = append(releases, assumed.Name)
		} else if earlier != word {
			word = assumed.Name // The registry's revisions of it have different sources.
		}
		words[assumed.Name] = word
	}
	var odd []string
	for _, release := range releases {
		if words[release] != "" {
			odd = append(odd, words[release])
		}
	}
	if len(odd) == 0 || len(odd) < len(releases) {
		return odd
	}
	// Versions that come after this table will be odd too.
	isSnapshot := func(word string) bool { return !strings.Contains(word, "=") }
	return append(slices.DeleteFunc(odd, isSnapshot), upstream.AllVersions)
}

// wordFor returns "" if a version's spelling tells its source, the version
// alone if it is a snapshot, and else "VERSION=NAME" with upstream's name for it.
func wordFor(project string, assumed upstream.Revision, source upstream.Origin) string {
	actual := source.Revision
	relation, _ := upstream.Compare(project, assumed, actual)
	// A tag that only may be another spelling is left to "audit --online", which no download site can answer.
	isElsewhere := source.Project != project
	isLeftOpen := source.Repository || isElsewhere
	mayBeSame := relation == upstream.Undecided && isLeftOpen
	// A tag of another release is a snapshot too, since the registry's patches may have made the new one from it.
	isOtherRelease := source.Repository && !strings.HasSuffix(actual.Name, assumed.Name)
	switch {
	case actual.Kind == upstream.Commit || actual.Kind == upstream.Branch:
		return assumed.Name
	case actual.Kind == 0 || relation == upstream.Same || mayBeSame:
		return ""
	case isElsewhere || isOtherRelease || strings.ContainsAny(actual.Name, " \t="):
		return assumed.Name
	}
	return assumed.Name + "=" + actual.Name
}
