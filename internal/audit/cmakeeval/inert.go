package cmakeeval

import (
	"slices"
	"strings"
)

// A function is inert if nothing that it does can be seen after it returns, or bears on a dependency.
// Large projects call such functions for each target, to set its flags. Following them would take most steps.

// inertCommands touch only a function's own variables, and targets. So do those whose names start with "target_".
var inertCommands = strings.Fields(`
	if elseif else foreach while break continue return set unset list string math message cmake_parse_arguments
	get_filename_component get_property get_target_property set_property set_target_properties set_tests_properties
	set_source_files_properties add_library add_executable add_dependencies add_test source_group install`)

// isInert reports whether a function, or a macro that is called from a function, is inert.
func (e *evaluator) isInert(f *function) bool {
	inert, done := e.inert[f.statement]
	if !done {
		e.inert[f.statement] = false // This is the answer for one that calls itself.
		inert = e.areInert(f.Body)
		e.inert[f.statement] = inert
	}
	return inert
}

func (e *evaluator) areInert(statements []statement) bool {
	for i := range statements {
		for s := &statements[i]; s != nil; s = s.Else {
			if !e.isInertCommand(s.Command) || !e.areInert(s.Body) {
				return false
			}
		}
	}
	return true
}

func (e *evaluator) isInertCommand(c Command) bool {
	reachesOut := func(arg Argument) bool {
		// A path that ends in a parameter may be another checkout's in each call.
		makesPath := e.ObservePath != nil && strings.Contains(arg.Text, "/$") && strings.Contains(c.Name, "include_dir")
		return makesPath || slices.Contains([]string{"PARENT_SCOPE", "CACHE", "PROPAGATE"}, arg.Text)
	}
	if e.wants(c.Name) || slices.ContainsFunc(c.Args, reachesOut) {
		return false
	}
	if definitions := e.definitions[c.Name]; len(definitions) > 0 {
		return !slices.ContainsFunc(definitions, func(f *function) bool { return !e.isInert(f) })
	}
	return strings.HasPrefix(c.Name, "target_") || slices.Contains(inertCommands, c.Name)
}
