package pins

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A RapidsCMake is how a project's CMake files use rapids-cmake's packages.
type RapidsCMake struct {
	// Pos is that of the first call that does. It is zero if there is none.
	Pos resolver.Position
	// URL is the repository of rapids-cmake. Ref is "" if the files do not settle it.
	URL, Ref string
	// Overrides are the project's override files, in the order of the calls.
	Overrides []string
}

// FindRapidsCMake evaluates a project's CMake files. It warns of each override file that it cannot be sure of.
func FindRapidsCMake(ws *workspace.Workspace, diagnostics *resolver.Diagnostics) RapidsCMake {
	// What is wrong with a file is for audit to report.
	s := scanner{ws: ws, diagnostics: new(resolver.Diagnostics)}
	s.files, _ = workspace.FindFiles(ws, isCMake, s.diagnostics)
	texts, _ := s.readAll(s.files)
	isUsed := false
	for _, text := range texts {
		isUsed = isUsed || containsAny(searchable(text), rapidsCommands...)
	}
	if !isUsed {
		return RapidsCMake{}
	}
	r := rapidsReader{ws: ws, diagnostics: diagnostics, values: map[string]string{}}
	r.jsonFiles, _ = workspace.FindFiles(ws, func(name string) bool { return path.Ext(name) == ".json" }, s.diagnostics)
	cmakeeval.Run(cmakeeval.Project{
		FS:     ws.FS,
		Files:  texts,
		Load:   s.loadCMake,
		Wanted: func(string, string) bool { return false },
		Trace:  r.observe,
	})
	r.URL = "https://github.com/" + cmp.Or(r.values["repo"], "rapidsai/rapids-cmake") + ".git"
	r.Ref = r.ref()
	return r.RapidsCMake
}

// rapidsCommands are those that load rapids-cmake's packages.
var rapidsCommands = []string{"rapids_cpm_init", "rapids_cpm_package_override"}

// A rapidsReader follows the calls of one evaluation.
type rapidsReader struct {
	RapidsCMake
	ws          *workspace.Workspace
	diagnostics *resolver.Diagnostics
	// values has the first value of each variable rapids-cmake-NAME, by NAME. They are all from one entry file.
	// A later value is a default of RAPIDS.cmake's, for a user who has set none.
	values map[string]string
	entry  string
	// fetchedRef is the ref from which the project downloads RAPIDS.cmake, or declares rapids-cmake itself.
	fetchedRef string
	// jsonFiles are all that the project has.
	jsonFiles []string
	// lastManifests are the override files that a variable was last set to, since the last call that takes one.
	lastManifests []string
}

// entryScript matches the URL of RAPIDS.cmake, and captures its ref.
var entryScript = regexp.MustCompile(`/rapids-cmake/(?:refs/(?:heads|tags)/)?(.+)/RAPIDS[.]cmake$`)

func (r *rapidsReader) observe(call cmakeeval.Call) {
	switch args := call.Args; call.Command {
	case "rapids_cpm_init":
		r.Pos = cmp.Or(r.Pos, call.Pos)
		if i := slices.Index(args, "OVERRIDE"); i >= 0 && i+1 < len(args) {
			r.addOverride(call, args[i+1])
		}
	case "rapids_cpm_package_override":
		r.Pos = cmp.Or(r.Pos, call.Pos)
		if len(args) > 0 {
			r.addOverride(call, args[0])
		}
	case "set", "cmake_path":
		r.noteAssignment(call)
	case "file":
		if len(args) > 1 && args[0] == "DOWNLOAD" {
			r.noteFetch(append(entryScript.FindStringSubmatch(args[1]), "", "")[1])
		}
	case "fetchcontent_declare":
		if i := slices.Index(args, "GIT_TAG"); i > 0 && i+1 < len(args) && args[0] == "rapids-cmake" {
			r.noteFetch(strings.TrimPrefix(args[i+1], "origin/"))
		}
	}
}

func (r *rapidsReader) noteFetch(ref string) {
	if partial.Known(ref) {
		r.fetchedRef = cmp.Or(r.fetchedRef, ref)
	}
}

func (r *rapidsReader) noteAssignment(call cmakeeval.Call) {
	if len(call.Args) < 2 {
		return
	}
	for _, value := range call.Args[1:] {
		if files := r.manifestsAt(call, value); len(files) > 0 {
			r.lastManifests = files
		}
	}
	name, isChoice := strings.CutPrefix(call.Args[0], "rapids-cmake-")
	if !isChoice || !slices.Contains([]string{"sha", "tag", "branch", "version", "repo"}, name) {
		return
	}
	if r.entry = cmp.Or(r.entry, call.Entry); r.entry == call.Entry {
		r.values[name] = cmp.Or(r.values[name], call.Args[1])
	}
}

// manifestsAt returns the project's override files that an argument may name. Each hole in it stands for any text.
func (r *rapidsReader) manifestsAt(call cmakeeval.Call, argument string) []string {
	pattern := partial.Blank(argument)
	hasName := strings.Trim(strings.TrimSuffix(path.Base(pattern), ".json"), partial.Mark) != ""
	if path.Ext(pattern) != ".json" || !hasName {
		return nil
	}
	if !path.IsAbs(pattern) && !strings.HasPrefix(pattern, partial.Mark) {
		pattern = path.Join(cmakeeval.Root, call.SourceDir, pattern)
	}
	quoted := strings.ReplaceAll(regexp.QuoteMeta(path.Clean(pattern)), regexp.QuoteMeta(partial.Mark), ".*")
	matcher, err := regexp.Compile("^" + quoted + "$")
	return slices.DeleteFunc(slices.Clone(r.jsonFiles), func(file string) bool {
		return err != nil || !matcher.MatchString(cmakeeval.Root+"/"+file) || !workspace.HasPackages(r.ws.FS, file)
	})
}

func (r *rapidsReader) addOverride(call cmakeeval.Call, argument string) {
	files := r.manifestsAt(call, argument)
	// A project may pass one of its files, or else a copy that it changes for a user who asks.
	isVariable := partial.Blank(argument) == partial.Mark
	if isVariable {
		files = r.lastManifests
	}
	r.lastManifests = nil
	if len(files) == 0 && !call.Uncalled {
		r.diagnostics.Warnf(call.Pos, "", "lockstep cannot tell which of the project's files this override is; "+
			`name it with "# gazelle:lockstep_override FILE" in the root BUILD file`)
	}
	for _, file := range files {
		if slices.Contains(r.Overrides, file) {
			continue
		}
		r.Overrides = append(r.Overrides, file)
		if !partial.Known(argument) {
			r.diagnostics.Warnf(call.Pos, "", "this override depends on how CMake is run; lockstep takes %s", file)
		}
	}
}

// firstReleaseBranch is the version from which rapids-cmake's branches are release/VERSION, and not branch-VERSION.
const firstReleaseBranch = "25.12"

// ref returns the ref that RAPIDS.cmake would choose, or "" if that depends on an unknown value.
func (r *rapidsReader) ref() string {
	ofVersion := r.values["version"]
	if ofVersion >= firstReleaseBranch {
		ofVersion = "release/" + ofVersion
	} else if ofVersion != "" {
		ofVersion = "branch-" + ofVersion
	}
	ofProject := strings.TrimSpace(string(input.Optional(r.ws.FS, "RAPIDS_BRANCH")))
	ref := cmp.Or(r.values["sha"], r.values["tag"], r.values["branch"], ofVersion, r.fetchedRef, ofProject)
	if !partial.Known(ref) || len(strings.Fields(ref)) != 1 {
		return ""
	}
	return ref
}
