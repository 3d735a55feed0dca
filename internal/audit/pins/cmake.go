package pins

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A cmakeCommand is one way to declare a dependency in CMake.
type cmakeCommand struct {
	// form is the command's name as its manual spells it.
	form string
	// read fills in the declaration, and reports whether the call fetches anything. The call has an argument.
	read func(*scanner, *Declaration, cmakeeval.Call) bool
	// family groups the commands among which the first declaration of a name wins. If it is "", each one counts.
	family string
}

// cmakeCommands has the commands by their names in lower case.
var cmakeCommands = func() map[string]cmakeCommand {
	byName := map[string]cmakeCommand{}
	for _, c := range []cmakeCommand{
		{form: "FetchContent_Declare", read: (*scanner).readFetchContent, family: "FetchContent"},
		{form: "FetchContent_Populate", read: (*scanner).readFetchContent},
		{form: "ExternalProject_Add", read: (*scanner).readFetchContent},
		{form: "CPMAddPackage", read: (*scanner).readCPM, family: "CPM"},
		{form: "CPMFindPackage", read: (*scanner).readCPM, family: "CPM"},
		{form: "CPMDeclarePackage", read: (*scanner).readCPMDeclare, family: "CPM"},
		{form: "rapids_cpm_find", read: (*scanner).readRapidsFind, family: "CPM"},
		{form: "AddPackage", read: (*scanner).readAddPackage},
		{form: "AddCIPackage", read: (*scanner).readAddCIPackage},
		{form: "CPM_AddModule", read: (*scanner).readFetchContent}, // of iauns/cpm, an older tool than CPM.cmake
	} {
		byName[strings.ToLower(c.form)] = c
	}
	return byName
}()

// scanCMake evaluates the CMake files, whose texts are given by path, and adds the pins in them.
func (s *scanner) scanCMake(texts map[string]string) {
	names := slices.Collect(maps.Keys(cmakeCommands))
	namesCommand := func(file string) bool { return containsAny(searchable(texts[file]), names...) }
	wanted := func(name, definedIn string) bool {
		if name == "addpackage" && definedIn != "" {
			// Any project may use so plain a name for a function of its own.
			return path.Base(definedIn) == "CPMUtil.cmake"
		}
		// AddJsonPackage is wanted only so that it is not followed: the manifest has its pin.
		return cmakeCommands[name].read != nil || name == "addjsonpackage"
	}
	project := cmakeeval.Project{FS: s.ws.FS, Files: texts, Wanted: wanted, Load: s.loadCMake, Observe: s.observe}
	project.Watches = func(variable string) bool { return replacedContent(variable) != "" }
	if len(s.checkouts.byFolder) > 0 {
		project.ObservePath = s.checkouts.observePath
	}
	calls, gaps := cmakeeval.Run(project)
	for file, text := range texts {
		s.findCMakeURLs(file, text)
	}
	if slices.ContainsFunc(gaps, func(gap partial.Gap) bool { return gap.Kind != partial.UnusedSyntaxError }) {
		s.checkouts.mayUseAny()
	}
	// What is wrong with the files of a build that has none of the commands does not matter.
	if slices.ContainsFunc(slices.Collect(maps.Keys(texts)), namesCommand) {
		// Many templates and test files are not valid CMake, and have nothing to do with dependencies.
		s.addGaps(slices.DeleteFunc(gaps, func(gap partial.Gap) bool {
			mayHavePins := namesCommand(gap.Pos.File) || strings.Contains(searchable(texts[gap.Pos.File]), "://")
			return gap.Kind == partial.UnusedSyntaxError && !mayHavePins
		}), texts)
	}
	s.addCMakePins(s.withDefaults(project, calls))
}

// observe notes the edits that a call makes, and reports whether it may fetch a dependency.
func (s *scanner) observe(call cmakeeval.Call) bool {
	if call.Command == "set" {
		s.noteReplacingSet(call)
		return false
	}
	if !call.Uncalled {
		for _, e := range editsOf(call) {
			s.edits[e] = true
		}
	}
	if call.Command == "file" {
		return len(call.Args) > 1 && call.Args[0] == "DOWNLOAD"
	}
	return namesSource(call.Args)
}

// A cmakePin is a pin with the call that makes it.
type cmakePin struct {
	Pin
	call   cmakeeval.Call
	family string
}

// readCalls returns the pins that the calls make. A call that is of none of the commands is one that observe chose.
func (s *scanner) readCalls(calls []cmakeeval.Call) (found []cmakePin) {
	for _, call := range calls {
		if isUnusedToolCode(call) {
			continue
		}
		c, isListed := cmakeCommands[call.Command]
		if call.Command == "file" {
			c = cmakeCommand{form: fileDownload, read: (*scanner).readFileDownload}
		} else if !isListed && namesSource(call.Args) {
			c = cmakeCommand{form: call.Command, read: (*scanner).readUnknownCommand}
		}
		d := Declaration{System: CMake, Form: c.form, Pos: call.Pos, FirstWins: c.family != ""}
		d.entry = call.Entry
		d.conditions = call.Conditions
		if c.read != nil && len(call.Args) > 0 && c.read(s, &d, call) {
			found = append(found, cmakePin{s.identify(d), call, c.family})
		}
	}
	return found
}

// toolModules are the files of the package managers that projects copy into their trees.
var toolModules = []string{"CPM.cmake", "CPMUtil.cmake"}

// isUnusedToolCode reports whether a call comes only from a package manager's function that the project never calls.
func isUnusedToolCode(call cmakeeval.Call) bool {
	if !call.Uncalled || len(call.Callers) == 0 {
		return false
	}
	// The outermost caller is then the definition of the function that nothing calls.
	return slices.Contains(toolModules, path.Base(call.Callers[len(call.Callers)-1].Pos.File))
}

// addCMakePins adds the pins, which are in the order of their calls.
func (s *scanner) addCMakePins(found []cmakePin) {
	// A name is taken only within one family, and for the calls that the same entry file leads to.
	firstDeclared := map[[3]string]resolver.Position{}
	for _, p := range found {
		if p.Project == "" && !s.countsWithoutProject(p.Declaration, p.call) {
			continue
		}
		p.Unreachable = p.call.Entry != "CMakeLists.txt"
		p.moveToCaller(p.call.Callers)
		// Most downloads are of no dependency, so one of which nothing is known is only pointed out.
		if p.Project == "" && p.Form == fileDownload && !p.hasName() {
			if path.Base(p.call.Entry) == "CMakeLists.txt" {
				s.mentions = append(s.mentions, Stray{System: CMake, Pos: p.Pos})
			}
			continue
		}
		name := [3]string{p.call.Entry, p.family, strings.ToLower(p.Name)}
		p.ShadowedBy = firstDeclared[name]
		if !p.Shadowed() && !p.call.Conditional && p.FirstWins && partial.Known(p.Name) {
			firstDeclared[name] = p.Pos
		}
		s.Pins = append(s.Pins, p.Pin)
	}
}

// countsWithoutProject reports whether a declaration is a pin even though its upstream is not known.
func (s *scanner) countsWithoutProject(d Declaration, call cmakeeval.Call) bool {
	isCPMUtil := d.Form == "AddPackage" || d.Form == "AddCIPackage"
	switch {
	case d.Form == "rapids_cpm_find" && s.HasManifest:
		return false // its source is the manifest's
	case isCPMUtil && !partial.Known(d.Name):
		return false
	}
	// A wrapper that nothing calls has no name, and declares nothing.
	return d.hasName() || !call.Uncalled
}
