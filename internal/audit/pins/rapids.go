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
	// Defaults are the project's own files of defaults, which go before that of rapids-cmake.
	Defaults []string
	// Overrides are the project's override files, in the order of the calls.
	Overrides []string
	// Vars are the CMake variables whose values the files settle.
	Vars map[string]string
}

// FindRapidsCMake evaluates a project's CMake files. It warns of each override file that it cannot be sure of.
func FindRapidsCMake(ws *workspace.Workspace, diagnostics *resolver.Diagnostics) RapidsCMake {
	// What is wrong with a file is for audit to report.
	s := scanner{ws: ws, diagnostics: new(resolver.Diagnostics)}
	s.files, _ = workspace.FindFiles(ws, isCMake, s.diagnostics)
	jsonFiles, _ := workspace.FindFiles(ws, func(name string) bool { return path.Ext(name) == ".json" }, s.diagnostics)
	isInCopy := inCopyOfRapidsCMake(ws, jsonFiles)
	texts, _ := s.readAll(slices.DeleteFunc(slices.Clone(s.files), isInCopy))
	isUsed := false
	for _, text := range texts {
		isUsed = isUsed || strings.Contains(searchable(text), rapidsCommandPrefix)
	}
	if !isUsed {
		return RapidsCMake{}
	}
	r := rapidsReader{
		ws:           ws,
		diagnostics:  diagnostics,
		rapidsSource: rapidsSource{values: map[string]string{}},
		constants:    constants{},
		jsonFiles:    slices.DeleteFunc(jsonFiles, isInCopy),
	}
	cmakeeval.Run(cmakeeval.Project{
		FS:     ws.FS,
		Files:  texts,
		Load:   s.loadCMake,
		Wanted: func(string, string) bool { return false },
		Trace:  r.observe,
	})
	r.URL, r.Ref = r.source(strings.TrimSpace(string(input.Optional(ws.FS, "RAPIDS_BRANCH"))))
	r.Vars = r.vars()
	return r.RapidsCMake
}

// rapidsCommandPrefix starts the names of the commands that use rapids-cmake's packages.
const rapidsCommandPrefix = "rapids_cpm_"

// inCopyOfRapidsCMake returns a test for the files of a copy of rapids-cmake that the project holds.
// Their calls are not the project's: the copy's tests and examples have overrides of their own.
func inCopyOfRapidsCMake(ws *workspace.Workspace, jsonFiles []string) func(file string) bool {
	var prefixes []string
	for _, file := range jsonFiles {
		top, isDefaults := strings.CutSuffix("/"+file, "/rapids-cmake/cpm/versions.json")
		// The folder above is part of the copy only if that is of the whole repository.
		isWhole := top != "" && ws.First(strings.TrimPrefix(top, "/"), "init.cmake") != ""
		if isDefaults && isWhole {
			prefixes = append(prefixes, top+"/")
		} else if isDefaults {
			prefixes = append(prefixes, top+"/rapids-cmake/")
		}
	}
	return func(file string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix("/"+file, prefix) })
	}
}

// A rapidsReader follows the calls of one evaluation.
type rapidsReader struct {
	RapidsCMake
	ws          *workspace.Workspace
	diagnostics *resolver.Diagnostics
	rapidsSource
	constants constants
	// jsonFiles are all that the project has.
	jsonFiles []string
	// lastManifests are the override files that a variable was last set to, since the last call that takes one.
	lastManifests []string
}

func (r *rapidsReader) observe(call cmakeeval.Call) {
	r.noteSource(call)
	r.constants.note(call)
	if strings.HasPrefix(call.Command, rapidsCommandPrefix) {
		r.Pos = cmp.Or(r.Pos, call.Pos)
	}
	switch args := call.Args; call.Command {
	case "rapids_cpm_init":
		if i := slices.Index(args, "CUSTOM_DEFAULT_VERSION_FILE"); i >= 0 && i+1 < len(args) {
			r.addFiles(&r.Defaults, "manifest", call, args[i+1])
		}
		if i := slices.Index(args, "OVERRIDE"); i >= 0 && i+1 < len(args) {
			r.addFiles(&r.Overrides, "override", call, args[i+1])
		}
	case "rapids_cpm_package_override":
		if len(args) > 0 {
			r.addFiles(&r.Overrides, "override", call, args[0])
		}
	case "set", "cmake_path":
		r.noteAssignment(call)
	}
}

// forcingVariables have the variables by which a file takes the place of those that rapids_cpm_init is given,
// each with the directive for such a file.
var forcingVariables = map[string]string{
	"RAPIDS_CMAKE_CPM_OVERRIDE_VERSION_FILE": "override",
	"RAPIDS_CMAKE_CPM_DEFAULT_VERSION_FILE":  "manifest",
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
	if directive := forcingVariables[call.Args[0]]; directive != "" && call.Args[1] != "" {
		r.diagnostics.Warnf(call.Pos, "", "lockstep does not follow %s; if the build uses this file, "+
			`name it with "# gazelle:lockstep_%s FILE" in the root BUILD file`, call.Args[0], directive)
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

// addFiles adds the files that an argument names to a list. role is the name of the directive for that list.
func (r *rapidsReader) addFiles(list *[]string, role string, call cmakeeval.Call, argument string) {
	files := r.manifestsAt(call, argument)
	// A project may pass one of its files, or else a copy that it changes for a user who asks.
	isVariable := partial.Blank(argument) == partial.Mark
	if isVariable {
		files = r.lastManifests
	}
	r.lastManifests = nil
	if len(files) == 0 && !call.Uncalled {
		r.diagnostics.Warnf(call.Pos, "", "lockstep cannot tell which of the project's files this %s is; "+
			`name it with "# gazelle:lockstep_%s FILE" in the root BUILD file`, role, role)
	}
	for _, file := range files {
		if slices.Contains(*list, file) {
			continue
		}
		*list = append(*list, file)
		if !partial.Known(argument) {
			r.diagnostics.Warnf(call.Pos, "", "this %s depends on how CMake is run; lockstep takes %s", role, file)
		}
	}
}
