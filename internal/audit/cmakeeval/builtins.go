package cmakeeval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// builtinNamed returns the method that models one of CMake's commands, or nil if there is none.
// Each method takes the command's expanded arguments.
func builtinNamed(name string) func(*evaluator, []string) {
	switch name {
	case "set":
		return (*evaluator).setCommand
	case "set_property":
		return (*evaluator).setProperty
	case "unset":
		return (*evaluator).unsetCommand
	case "option", "cmake_dependent_option":
		return (*evaluator).optionCommand
	case "project":
		return (*evaluator).projectCommand
	case "include", "cpmusepackagelock":
		return (*evaluator).includeCommand
	case "add_subdirectory":
		return (*evaluator).addSubdirectory
	case "configure_file":
		return (*evaluator).configureFile
	case "cmake_parse_arguments":
		return (*evaluator).parseArguments
	case "file":
		return (*evaluator).fileCommand
	case "cmake_path":
		return (*evaluator).pathCommand
	case "get_filename_component":
		return (*evaluator).filenameComponent
	case "fetchcontent_getproperties":
		return (*evaluator).fetchContentProperties
	case "externalproject_get_property":
		return (*evaluator).externalProjectProperties
	case "list":
		return (*evaluator).listCommand
	case "string":
		return (*evaluator).stringCommand
	case "math":
		return (*evaluator).mathCommand
	}
	return nil
}

// nonSettingPrefixes start the names of the commands for which setsNothing holds.
var nonSettingPrefixes = []string{
	"add_", "target_", "set_", "fetchcontent_", "externalproject_", "include_", "link_",
	"find_package_", "install", "export", "mark_as_advanced", "cmake_policy", "cmake_minimum_required",
}

// setsNothing reports whether a command leaves alone the variables that its
// arguments happen to name. Any other command may set them.
func setsNothing(name string) bool {
	return slices.ContainsFunc(nonSettingPrefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// setCommand is set(), for the current scope, the parent scope or the cache.
func (e *evaluator) setCommand(args []string) {
	if len(args) == 0 {
		return
	}
	name := args[0]
	values := args[1:]
	last := argAt(values, len(values)-1)
	if last == "PARENT_SCOPE" {
		e.assignParent(name, listValue(values[:len(values)-1]))
		return
	}
	cacheAt := slices.Index(values, "CACHE")
	if cacheAt < 0 {
		e.assign(e.top(), name, listValue(values))
		return
	}
	given := textValue(joinList(values[:cacheAt]))
	switch old := e.cached(name); {
	case last == "FORCE" || argAt(values, cacheAt+1) == "INTERNAL":
		e.assign(cacheScope, name, given)
	case old.presence != present:
		given.isDefault = true
		e.assign(cacheScope, name, given)
	case old.requires != nil && old.text != given.text:
		// The old entry exists only on some paths, so either text may be the one in the cache.
		e.assign(cacheScope, name, unknownValue(name))
	}
}

// setProperty is set_property(), which can change the value of a cache entry.
func (e *evaluator) setProperty(args []string) {
	property := argsAfter("PROPERTY", args)
	if argAt(args, 0) != "CACHE" || argAt(property, 0) != "VALUE" {
		return
	}
	names := args[1 : len(args)-len(property)-1]
	isAppended := slices.Contains(names, "APPEND") || slices.Contains(names, "APPEND_STRING")
	for _, name := range names {
		if isAppended {
			e.assign(cacheScope, name, unknownValue(name))
		} else {
			e.assign(cacheScope, name, textValue(joinList(property[1:])))
		}
	}
}

// listValue returns what set() stores for the items. With none, it unsets the variable.
func listValue(items []string) value {
	if len(items) == 0 {
		return value{presence: unset}
	}
	return textValue(joinList(items))
}

func (e *evaluator) unsetCommand(args []string) {
	switch argAt(args, 1) {
	case "CACHE":
		e.assign(cacheScope, args[0], value{presence: unset})
	case "PARENT_SCOPE":
		e.assignParent(args[0], value{presence: unset})
	default:
		e.unset(argAt(args, 0))
	}
}

// optionCommand is option() and cmake_dependent_option(). The value is unknown, since the user chooses it.
func (e *evaluator) optionCommand(args []string) {
	if name := argAt(args, 0); e.cached(name).presence != present {
		e.assign(cacheScope, name, unknownValue(name))
	}
}

// projectCommand sets the variables for a project's name, folder and version.
func (e *evaluator) projectCommand(args []string) {
	name := argAt(args, 0)
	dir := e.text("CMAKE_CURRENT_SOURCE_DIR")
	version := argAt(argsAfter("VERSION", args), 0)
	e.set("PROJECT_NAME", name)
	e.set("PROJECT_SOURCE_DIR", dir)
	if partial.Known(name) {
		e.assign(cacheScope, name+"_SOURCE_DIR", textValue(dir))
		e.set(name+"_VERSION", version)
	}
	e.set("PROJECT_VERSION", version)
}

// textToExtend returns the text of a variable that is about to be added to. One that no file has set is empty.
func (e *evaluator) textToExtend(name string) string {
	if _, constant := e.constants[name]; e.get(name).presence == external && !constant {
		return ""
	}
	return e.text(name)
}

// listCommand is list(). An operation that it does not model makes the variables that it names unknown.
func (e *evaluator) listCommand(args []string) {
	if len(args) < 2 {
		return
	}
	operation := args[0]
	name := args[1]
	rest := args[2:]
	old := e.textToExtend(name)
	if operation == "APPEND" || operation == "PREPEND" {
		switch {
		case old == "": // The new items are the whole list.
		case operation == "APPEND":
			rest = slices.Concat([]string{old}, rest)
		default:
			rest = append(rest, old)
		}
		e.set(name, joinList(rest))
		return
	}
	text := e.text(name)
	items := e.splitList(text, true)
	out := argAt(rest, len(rest)-1)
	index, err := strconv.Atoi(argAt(rest, 0))
	if index < 0 {
		index += len(items)
	}
	switch known := partial.Known(text) && partial.Known(rest...); {
	case known && operation == "LENGTH":
		e.set(out, strconv.Itoa(len(items)))
	case known && operation == "GET" && len(rest) == 2 && err == nil:
		e.set(out, argAt(items, index))
	case known && operation == "FIND":
		e.set(out, strconv.Itoa(slices.Index(items, argAt(rest, 0))))
	case known && operation == "JOIN":
		e.set(out, partial.Join(items, argAt(rest, 0)))
	case known && operation == "POP_FRONT":
		for i, variable := range rest {
			e.set(variable, argAt(items, i))
		}
		e.set(name, joinList(items[min(len(items), max(1, len(rest))):]))
	case known && operation == "REMOVE_ITEM":
		e.spend(len(items) * len(rest) / 8)
		e.set(name, joinList(slices.DeleteFunc(items, func(item string) bool { return slices.Contains(rest, item) })))
	case known && operation == "REMOVE_DUPLICATES":
		seen := map[string]bool{}
		e.set(name, joinList(slices.DeleteFunc(items, func(item string) bool {
			isRepeat := seen[item]
			seen[item] = true
			return isRepeat
		})))
	case operation == "INSERT" && argAt(rest, 0) == "0":
		e.listCommand(slices.Concat([]string{"PREPEND", name}, rest[1:]))
	case slices.Contains([]string{"LENGTH", "GET", "FIND", "JOIN", "SUBLIST"}, operation):
		e.forget(out)
	default:
		e.forgetOutputs(args[1:])
	}
}
