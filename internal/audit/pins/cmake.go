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

// cmakeCommands returns the commands by their names in lower case.
func cmakeCommands() map[string]cmakeCommand {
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
}

// scanCMake evaluates the CMake files, whose texts are given by path, and adds the pins in them.
func (s *scanner) scanCMake(texts map[string]string) {
	commands := cmakeCommands()
	names := slices.Collect(maps.Keys(commands))
	namesCommand := func(file string) bool { return containsAny(searchable(texts[file]), names...) }
	if !slices.ContainsFunc(slices.Collect(maps.Keys(texts)), namesCommand) {
		return
	}
	wanted := func(name, definedIn string) bool {
		if name == "addpackage" && definedIn != "" {
			// Any project may use so plain a name for a function of its own.
			return path.Base(definedIn) == "CPMUtil.cmake"
		}
		// AddJsonPackage is wanted only so that it is not followed: the manifest has its pin.
		return commands[name].read != nil || name == "addjsonpackage"
	}
	calls, gaps := cmakeeval.Run(cmakeeval.Project{FS: s.ws.FS, Files: texts, Wanted: wanted})
	// Many templates and test files are not valid CMake, and have nothing to do with dependencies.
	gaps = slices.DeleteFunc(gaps, func(gap partial.Gap) bool {
		file := gap.Pos.File
		if gap.Kind != partial.UnusedSyntaxError {
			return false
		}
		return !namesCommand(file) && !strings.Contains(searchable(texts[file]), "://")
	})
	s.addGaps(gaps, texts)

	// A name is taken only within one family, and for the calls that the same entry file leads to.
	firstDeclared := map[[3]string]resolver.Position{}
	for _, call := range calls {
		c := commands[call.Command]
		d := Declaration{System: CMake, Form: c.form, Pos: call.Pos, FirstWins: c.family != ""}
		if c.read == nil || len(call.Args) == 0 || !c.read(s, &d, call) {
			continue
		}
		p := s.identify(d)
		if p.Project == "" && !s.countsWithoutProject(d, call) {
			continue
		}
		p.Unreachable = call.Entry != "CMakeLists.txt"
		p.moveToCaller(call.Callers)
		name := [3]string{call.Entry, c.family, strings.ToLower(p.Name)}
		p.ShadowedBy = firstDeclared[name]
		if !p.Shadowed() && !call.Conditional && p.FirstWins && partial.Known(p.Name) {
			firstDeclared[name] = p.Pos
		}
		s.Pins = append(s.Pins, p)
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
