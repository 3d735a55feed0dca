package cmakeeval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
)

// builtinNamed returns the model of a command, or nil.
func builtinNamed(name string) func(*evaluator, []string) {
	switch name {
	case "set":
		return (*evaluator).setCommand
	case "unset":
		return (*evaluator).unsetCommand
	case "option", "cmake_dependent_option":
		return (*evaluator).option
	case "project":
		return (*evaluator).project
	case "include", "cpmusepackagelock":
		return (*evaluator).include
	case "add_subdirectory":
		return (*evaluator).addSubdirectory
	case "configure_file":
		return (*evaluator).configureFile
	case "cmake_parse_arguments":
		return (*evaluator).parseArguments
	case "file":
		return (*evaluator).fileCommand
	case "get_filename_component":
		return (*evaluator).filenameComponent
	case "list":
		return (*evaluator).listCommand
	case "string":
		return (*evaluator).stringCommand
	case "math":
		return (*evaluator).math
	}
	return nil
}

// setsNothing reports whether a command leaves alone the variables that its
// arguments happen to name. Any other command may set them.
func setsNothing(name string) bool {
	return slices.ContainsFunc([]string{
		"add_", "target_", "set_", "fetchcontent_", "externalproject_", "include_", "link_",
		"find_package", "install", "export", "mark_as_advanced", "cmake_policy", "cmake_minimum_required",
	}, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

func (e *evaluator) setCommand(args []string) {
	if len(args) == 0 {
		return
	}
	name, values := args[0], args[1:]
	valueOf := func(values []string) value {
		if len(values) == 0 {
			return value{presence: unset}
		}
		return value{presence: present, text: joinList(values)}
	}
	cache := slices.Index(values, "CACHE")
	switch {
	case at(values, len(values)-1) == "PARENT_SCOPE":
		e.assignParent(name, valueOf(values[:len(values)-1]))
	case cache < 0:
		e.assign(e.top(), name, valueOf(values))
	case at(values, len(values)-1) == "FORCE" || at(values, cache+1) == "INTERNAL":
		e.assign(0, name, value{presence: present, text: joinList(values[:cache])})
	case e.scopes[0][name].presence != present:
		e.assign(0, name, value{presence: present, text: joinList(values[:cache]), tunable: true})
	case e.scopes[0][name].only != nil && e.scopes[0][name].text != joinList(values[:cache]):
		e.assign(0, name, value{presence: present, text: holeFor(name)})
	}
}

func (e *evaluator) unsetCommand(args []string) {
	switch at(args, 1) {
	case "CACHE":
		e.assign(0, args[0], value{presence: unset})
	case "PARENT_SCOPE":
		e.assignParent(args[0], value{presence: unset})
	default:
		e.unset(at(args, 0))
	}
}

func (e *evaluator) option(args []string) {
	if name := at(args, 0); e.scopes[0][name].presence != present {
		e.assign(0, name, value{presence: present, text: holeFor(name)})
	}
}

func (e *evaluator) project(args []string) {
	name, dir := at(args, 0), e.text("CMAKE_CURRENT_SOURCE_DIR")
	e.set("PROJECT_NAME", name)
	e.set("PROJECT_SOURCE_DIR", dir)
	if partial.Known(name) {
		e.assign(0, name+"_SOURCE_DIR", value{presence: present, text: dir})
		e.set(name+"_VERSION", at(after("VERSION", args), 0))
	}
	e.set("PROJECT_VERSION", at(after("VERSION", args), 0))
}

// extensible returns a variable that is about to be added to. One that no file has set is empty.
func (e *evaluator) extensible(name string) string {
	if _, constant := e.constants[name]; e.get(name).presence == external && !constant {
		return ""
	}
	return e.text(name)
}

func (e *evaluator) listCommand(args []string) {
	if len(args) < 2 {
		return
	}
	operation, name, rest := args[0], args[1], args[2:]
	if old := e.extensible(name); operation == "APPEND" || operation == "PREPEND" {
		switch {
		case old == "":
		case operation == "APPEND":
			rest = slices.Concat([]string{old}, rest)
		default:
			rest = append(rest, old)
		}
		e.set(name, joinList(rest))
		return
	}
	text := e.text(name)
	items, out := e.splitList(text, true), at(rest, len(rest)-1)
	index, err := strconv.Atoi(at(rest, 0))
	if index < 0 {
		index += len(items)
	}
	switch known := partial.Known(text) && partial.Known(rest...); {
	case known && operation == "LENGTH":
		e.set(out, strconv.Itoa(len(items)))
	case known && operation == "GET" && len(rest) == 2 && err == nil:
		e.set(out, at(items, index))
	case known && operation == "FIND":
		e.set(out, strconv.Itoa(slices.Index(items, at(rest, 0))))
	case known && operation == "JOIN":
		e.set(out, partial.Join(items, at(rest, 0)))
	case known && operation == "POP_FRONT":
		for i, variable := range rest {
			e.set(variable, at(items, i))
		}
		e.set(name, joinList(items[min(len(items), max(1, len(rest))):]))
	case operation == "INSERT" && at(rest, 0) == "0":
		e.listCommand(slices.Concat([]string{"PREPEND", name}, rest[1:]))
	case slices.Contains([]string{"LENGTH", "GET", "FIND", "JOIN", "SUBLIST"}, operation):
		e.forget(out)
	default:
		e.forgetNamed(args[1:])
	}
}

// math knows the sums and differences with which loops count.
func (e *evaluator) math(args []string) {
	if words := strings.Fields(at(args, 2)); len(args) == 3 && len(words) == 3 && (words[1] == "+" || words[1] == "-") {
		a, errA := strconv.Atoi(words[0])
		b, errB := strconv.Atoi(words[1] + words[2])
		if errA == nil && errB == nil {
			e.set(args[1], strconv.Itoa(a+b))
			return
		}
	}
	e.forget(at(args, 1))
}
