package cmakeeval

import (
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/text/input"
)

// fileSteps is the cost of asking the file system.
const fileSteps = 40

// read evaluates a file in the current scope.
func (e *evaluator) read(file string, tree []Statement) {
	if slices.Contains(e.open, file) || !e.spend(10) {
		return
	}
	if len(e.open) >= maxDepth {
		e.tooDeep(0, "files")
		return
	}
	if fault, broken := e.faults[file]; broken && (len(e.open) > 0 || file == "CMakeLists.txt") {
		e.readBroken(file, fault)
	}
	e.reached[file], e.included[file] = true, true
	outer, macroArgs := e.file, e.macroArgs
	e.file, e.macroArgs, e.open = file, nil, append(e.open, file)
	defer func() { e.file, e.macroArgs, e.open = outer, macroArgs, e.open[:len(e.open)-1] }()

	for name, text := range map[string]string{"CMAKE_CURRENT_LIST_FILE": file, "CMAKE_CURRENT_LIST_DIR": path.Dir(file)} {
		if old := e.get(name); old.presence == present {
			defer e.assign(e.top(), name, old)
		}
		e.set(name, path.Join(Root, text))
	}
	e.catching(returned, func() flow { return e.body(tree) })
}

// readBroken forgets each variable that a file with a syntax error names, and so may have set.
func (e *evaluator) readBroken(file string, fault partial.Gap) {
	if text := e.Files[file]; e.spend(len(text)) {
		e.forgetNamed(strings.FieldsFunc(text, func(r rune) bool { return r <= ' ' || strings.ContainsRune(`()"`, r) }))
	}
	// A template is often no CMake until it is filled in.
	if !e.templates[file] {
		fault.Kind = partial.Broken
		e.faults[file] = fault
	}
}

// guard is include_guard. A file that only may have been read is read again.
func (e *evaluator) guard() flow {
	name := "guard of " + e.file
	if e.get(name).text == "passed" {
		return e.leave(returned)
	}
	e.set(name, "passed")
	return next
}

// locate returns the project's name for a path, which may be relative to the current source folder.
func (e *evaluator) locate(name string) (string, bool) {
	if !path.IsAbs(name) {
		name = e.text("CMAKE_CURRENT_SOURCE_DIR") + "/" + name
	}
	return FromRoot(name)
}

// listed is locate for a CMake file that is one of the project's own.
func (e *evaluator) listed(name string) (string, bool) {
	e.spend(2 + len(name)/32)
	file, ok := e.locate(name)
	_, listed := e.Files[file]
	return file, ok && listed
}

func (e *evaluator) include(args []string) {
	candidates := []string{at(args, 0)}
	for _, dir := range e.splitList(e.text("CMAKE_MODULE_PATH"), false) {
		candidates = append(candidates, dir+"/"+at(args, 0)+".cmake")
	}
	for _, candidate := range candidates {
		if file, ok := e.listed(candidate); ok {
			e.read(file, e.trees[file])
			return
		}
	}
	e.includeNamesakes(at(args, 0))
	// A file of variables may have any name.
	if file, ok := e.locate(at(args, 0)); ok && !strings.HasSuffix(file, ".cmake") {
		if text := e.readFile(at(args, 0)); partial.Known(text) {
			e.read(file, e.parse(file, text))
		}
	}
}

// includeNamesakes follows, as what may happen, each file that a path with an unknown folder may name.
func (e *evaluator) includeNamesakes(name string) {
	blank := partial.Blank(name)
	suffix := blank[strings.LastIndex(blank, partial.Mark)+1:]
	if suffix == name {
		suffix = "/" + name + ".cmake"
	}
	for _, file := range e.byName[path.Base(suffix)] {
		if e.spend(1) && strings.HasSuffix("/"+file, suffix) && !e.reached[file] {
			e.fork("include:"+file, func() flow {
				e.read(file, e.trees[file])
				return next
			}, func() flow { return next })
		}
	}
}

func (e *evaluator) addSubdirectory(args []string) {
	if file, ok := e.listed(at(args, 0) + "/CMakeLists.txt"); ok {
		defer e.push()()
		e.set("CMAKE_CURRENT_SOURCE_DIR", path.Join(Root, path.Dir(file)))
		e.read(file, e.trees[file])
	}
}

// configureFile follows a template as the project of its own that it usually becomes.
func (e *evaluator) configureFile(args []string) {
	file, ok := e.listed(at(args, 0))
	if !ok {
		return
	}
	e.templates[file] = true
	e.fork("template", func() flow {
		e.read(file, e.trees[file])
		return stopped
	})
}

// readFile returns the text of one of the project's files, or a hole.
func (e *evaluator) readFile(name string) string {
	if file, ok := e.locate(name); ok && e.spend(2*fileSteps) {
		if data, err := input.Bytes(e.FS, file, partial.MaxLength); err == nil && e.spend(len(data)/16) {
			text, _ := input.Decode(data)
			if input.ConflictLine(text) == 0 {
				return strings.ReplaceAll(string(text), "\r\n", "\n")
			}
		}
	}
	return partial.Hole("the text of " + path.Base(name))
}

func (e *evaluator) fileCommand(args []string) {
	switch operation := at(args, 0); {
	case operation == "READ" && len(args) == 3:
		e.set(args[2], e.readFile(args[1]))
	case operation == "STRINGS" && (len(args) == 3 || len(args) == 5 && args[3] == "REGEX"):
		text, pattern := e.readFile(args[1]), e.pattern(at(args, 4))
		if !partial.Known(text) || pattern == nil || !e.spend(matchSteps(at(args, 4), text)) {
			e.forget(args[2])
			return
		}
		lines := strings.Split(strings.ReplaceAll(text, ";", `\;`), "\n")
		e.set(args[2], joinList(slices.DeleteFunc(lines, func(line string) bool { return line == "" || !pattern.MatchString(line) })))
	case operation == "GLOB" || operation == "GLOB_RECURSE":
		e.forget(at(args, 1))
	default:
		e.forgetNamed(args)
	}
}

func (e *evaluator) filenameComponent(args []string) {
	name := at(args, 1)
	file, inProject := e.locate(name)
	switch mode := at(args, 2); {
	case len(args) != 3 || !partial.Known(name):
		e.forget(at(args, 0))
	case (mode == "DIRECTORY" || mode == "PATH") && strings.Contains(name, "/"):
		e.set(args[0], name[:strings.LastIndex(name, "/")])
	case mode == "NAME":
		e.set(args[0], path.Base(name))
	case (mode == "ABSOLUTE" || mode == "REALPATH") && inProject:
		e.set(args[0], path.Join(Root, file))
	default:
		e.forget(args[0])
	}
}
