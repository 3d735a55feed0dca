package pins

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// A rapidsSource gathers what a project's CMake files say of which rapids-cmake to fetch.
type rapidsSource struct {
	// values has the first value of each variable rapids-cmake-NAME, by NAME. They are all from one entry file.
	// A later value is a default of RAPIDS.cmake's, for a user who has set none.
	values map[string]string
	entry  string
	// declared is the project's own choice of a whole source, which beats the values. It is zero if there is none.
	declared gitSource
	// fetched has the ref from which the project downloads RAPIDS.cmake, or a source that it may declare.
	fetched gitSource
}

// A gitSource is a repository and a ref. Both may have holes. The url is "" for the one that the values name.
type gitSource struct{ url, ref string }

// entryScript matches the URL of RAPIDS.cmake, and captures its ref.
var entryScript = regexp.MustCompile(`/rapids-cmake/(?:refs/(?:heads|tags)/)?(.+)/RAPIDS[.]cmake$`)

func (r *rapidsSource) noteSource(call cmakeeval.Call) {
	args := call.Args
	if len(args) < 2 {
		return
	}
	name, isVariable := strings.CutPrefix(args[0], "rapids-cmake-")
	switch {
	case call.Command == "file" && args[0] == "DOWNLOAD":
		r.noteFetch(gitSource{ref: append(entryScript.FindStringSubmatch(args[1]), "", "")[1]})
	case call.Command == "fetchcontent_declare" && args[0] == "rapids-cmake":
		k := parseKeywords(args[1:])
		source := gitSource{k.text("GIT_REPOSITORY"), strings.TrimPrefix(k.text("GIT_TAG"), "origin/")}
		if urls := k.list("URL"); len(urls) > 0 {
			source = sourceOfArchive(urls[0])
		}
		r.noteDeclared(call, source)
	case call.Command != "set" || !isVariable:
	case name == "url" && isArchiveURL(args[1]):
		r.noteDeclared(call, sourceOfArchive(args[1]))
	case slices.Contains([]string{"sha", "tag", "branch", "version", "repo"}, name):
		if r.entry = cmp.Or(r.entry, call.Entry); r.entry == call.Entry {
			r.values[name] = cmp.Or(r.values[name], args[1])
		}
	}
}

func sourceOfArchive(url string) gitSource {
	origin := upstream.OfArchive(url)
	if !origin.Repository || origin.Revision.Name == "" {
		return gitSource{ref: partial.Hole("the archive's ref")}
	}
	return gitSource{"https://" + origin.Project + ".git", origin.Revision.Name}
}

// noteDeclared records a whole source. RAPIDS.cmake only puts one together from the values.
func (r *rapidsSource) noteDeclared(call cmakeeval.Call, source gitSource) {
	isFirstEntry := r.entry == "" || r.entry == call.Entry
	switch {
	case source.ref == "" || path.Base(call.Pos.File) == "RAPIDS.cmake":
	case isFirstEntry && !call.Conditional:
		r.declared = cmp.Or(r.declared, source)
	default:
		r.noteFetch(source)
	}
}

func (r *rapidsSource) noteFetch(source gitSource) {
	if source.ref != "" && partial.Known(source.url, source.ref) {
		r.fetched = cmp.Or(r.fetched, source)
	}
}

// firstReleaseBranch is the version from which rapids-cmake's branches are release/VERSION, and not branch-VERSION.
const firstReleaseBranch = "25.12"

// source returns the repository and the ref that the build would choose, given the text of the project's
// RAPIDS_BRANCH file. The ref is "" if either depends on an unknown value.
func (r *rapidsSource) source(ofProject string) (url, ref string) {
	ofVersion := r.values["version"]
	if ofVersion >= firstReleaseBranch {
		ofVersion = "release/" + ofVersion
	} else if ofVersion != "" {
		ofVersion = "branch-" + ofVersion
	}
	ofValues := gitSource{ref: cmp.Or(r.values["sha"], r.values["tag"], r.values["branch"], ofVersion)}
	chosen := cmp.Or(r.declared, ofValues, r.fetched, gitSource{ref: ofProject})
	url = cmp.Or(chosen.url, "https://github.com/"+cmp.Or(r.values["repo"], "rapidsai/rapids-cmake")+".git")
	ref = chosen.ref
	if !partial.Known(url) {
		return "URL", ""
	}
	if !partial.Known(ref) || len(strings.Fields(ref)) != 1 {
		return url, ""
	}
	return url, ref
}
