package cmakeeval

import (
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// fileSteps is the cost of asking the file system.
const fileSteps = 40

// evalFile evaluates a file in the current scope, unless it is already being evaluated.
func (e *evaluator) evalFile(file string, tree []statement) {
	if slices.Contains(e.openFiles, file) || !e.spend(10) {
		return
	}
	if len(e.openFiles) >= maxDepth {
		e.recordTooDeep(0, "files")
		return
	}
	buildReadsIt := len(e.openFiles) > 0 || file == "CMakeLists.txt"
	if gap, invalid := e.syntaxErrors[file]; invalid && buildReadsIt {
		e.skipInvalidFile(file, gap)
	}
	e.reached[file] = true
	e.filesRead[file] = true
	e.included[file] = true
	defer e.enterFile(file)()
	e.macroArgs = nil
	e.openFiles = append(e.openFiles, file)
	defer func() { e.openFiles = e.openFiles[:len(e.openFiles)-1] }()

	for _, name := range []string{"CMAKE_CURRENT_LIST_FILE", "CMAKE_CURRENT_LIST_DIR"} {
		if old := e.get(name); old.presence == present {
			defer e.assign(e.top(), name, old)
		}
	}
	e.set("CMAKE_CURRENT_LIST_FILE", path.Join(Root, file))
	e.set("CMAKE_CURRENT_LIST_DIR", path.Join(Root, path.Dir(file)))
	e.catchExits(returned, func() flow { return e.evalBody(tree) })
}

// enterFile makes a file the current one. The function that it returns
// restores the previous file and its macro arguments.
func (e *evaluator) enterFile(file string) (restore func()) {
	outerFile := e.file
	outerArgs := e.macroArgs
	e.file = file
	return func() {
		e.file = outerFile
		e.macroArgs = outerArgs
	}
}

// skipInvalidFile stands in for evaluating a file with a syntax error. It forgets each variable that the file
// names, and so may have set, and records that the build reads the file.
func (e *evaluator) skipInvalidFile(file string, gap partial.Gap) {
	if text := e.Files[file]; e.spend(len(text)) {
		e.forgetOutputs(strings.FieldsFunc(text, func(r rune) bool { return r <= ' ' || strings.ContainsRune(`()"`, r) }))
	}
	// A template is often not valid CMake until it is filled in.
	if !e.templates[file] {
		gap.Kind = partial.SyntaxError
		e.syntaxErrors[file] = gap
	}
}

// includeGuard is include_guard(). It keeps its state in a variable, so a file that only may have been read
// is read again.
func (e *evaluator) includeGuard() flow {
	name := "guard of " + e.file
	if e.get(name).text == "passed" {
		return e.leave(returned)
	}
	e.set(name, "passed")
	return next
}

// locate returns a path from the project's root, and reports whether it is known to be in the project.
// name may be relative to the current source folder.
func (e *evaluator) locate(name string) (string, bool) {
	if !path.IsAbs(name) {
		name = e.text("CMAKE_CURRENT_SOURCE_DIR") + "/" + name
	}
	return FromRoot(name)
}

// locateCMakeFile is like locate, but reports true only for one of the project's Files.
func (e *evaluator) locateCMakeFile(name string) (string, bool) {
	e.spend(2 + len(name)/32)
	file, ok := e.locate(name)
	_, listed := e.Files[file]
	return file, ok && listed
}

// loadCMakeFile is like locateCMakeFile, but first adds the file to Files if [Project.Load] has it.
func (e *evaluator) loadCMakeFile(name string) (string, bool) {
	file, listed := e.locateCMakeFile(name)
	if listed || file == "" || e.Load == nil || e.missing[file] || !e.spend(fileSteps) {
		return file, listed
	}
	text, found := e.Load(file)
	if found {
		e.Files[file] = text
		e.addFile(file)
	} else {
		e.missing[file] = true
	}
	return file, found
}

// evalModule evaluates the first NAME.cmake in CMAKE_MODULE_PATH, and reports whether there is one.
func (e *evaluator) evalModule(name string) bool {
	for _, dir := range e.splitList(e.text("CMAKE_MODULE_PATH"), false) {
		if file, ok := e.loadCMakeFile(dir + "/" + name + ".cmake"); ok {
			e.evalFile(file, e.trees[file])
			return true
		}
	}
	return false
}

// maxFinds is how often the module for one package is followed. A large project looks for it in each folder.
const maxFinds = 8

// findPackage is find_package(), which follows the project's own module for the package.
func (e *evaluator) findPackage(args []string) {
	name := argAt(args, 0)
	key := strings.ToLower(name)
	e.packages[key]++
	skipsModule := slices.ContainsFunc(args, func(arg string) bool {
		return slices.Contains([]string{"CONFIG", "NO_MODULE", "CONFIGS", "NAMES", "HINTS", "PATHS"}, arg)
	})
	if skipsModule || e.packages[key] > maxFinds || e.evalModule("Find"+name) {
		return
	}
	if e.get("CMAKE_MODULE_PATH").presence == present && !partial.Known(e.text("CMAKE_MODULE_PATH")) {
		e.includeBySuffix("Find" + name)
	}
}

// includeCommand is include(), of a path or of a module in CMAKE_MODULE_PATH.
func (e *evaluator) includeCommand(args []string) {
	name := argAt(args, 0)
	if e.evalModule(name) {
		return
	}
	if file, ok := e.loadCMakeFile(name); ok {
		e.evalFile(file, e.trees[file])
		return
	}
	e.includeBySuffix(name)
}

// includeBySuffix handles an include whose folder is not known. It follows, on an uncertain path,
// each file not yet reached whose path ends in the known part of the name.
func (e *evaluator) includeBySuffix(name string) {
	blank := partial.Blank(name)
	suffix := blank[strings.LastIndex(blank, partial.Mark)+1:]
	if suffix == name {
		suffix = "/" + name + ".cmake"
	}
	for _, file := range e.filesByBase[path.Base(suffix)] {
		if e.spend(1) && strings.HasSuffix("/"+file, suffix) && !e.reached[file] {
			e.fork("include:"+file, func() flow {
				e.evalFile(file, e.trees[file])
				return next
			}, emptyArm)
		}
	}
}

// addSubdirectory evaluates a folder's CMakeLists.txt in a new scope.
func (e *evaluator) addSubdirectory(args []string) {
	if file, ok := e.loadCMakeFile(argAt(args, 0) + "/CMakeLists.txt"); ok {
		defer e.pushScope()()
		e.set("CMAKE_CURRENT_SOURCE_DIR", path.Join(Root, path.Dir(file)))
		e.evalFile(file, e.trees[file])
	}
}

// configureFile evaluates a template and then discards its changes to variables,
// since a template of CMake code usually becomes a project of its own.
func (e *evaluator) configureFile(args []string) {
	// A template may have any name, so what it becomes tells whether it is CMake code.
	locate := e.locateCMakeFile
	if output := argAt(args, 1); path.Base(output) == "CMakeLists.txt" || path.Ext(output) == ".cmake" {
		locate = e.loadCMakeFile
	}
	file, ok := locate(argAt(args, 0))
	if !ok {
		return
	}
	e.templates[file] = true
	e.fork("template", func() flow {
		e.evalFile(file, e.trees[file])
		return stopped
	})
}

// readFile returns the text of one of the project's files, or a hole.
func (e *evaluator) readFile(name string) string {
	if file, ok := e.locate(name); ok && e.spend(2*fileSteps) {
		read, err := input.Read(e.FS, file, partial.MaxLength)
		if err == nil && e.spend(len(read.Data)/16) && input.ConflictLine(read.Text) == 0 {
			return strings.ReplaceAll(string(read.Text), "\r\n", "\n")
		}
	}
	return partial.Hole("the text of " + path.Base(name))
}

// fileCommand is file(), for READ and STRINGS. Any other operation makes the variables that it may set unknown.
func (e *evaluator) fileCommand(args []string) {
	hasOnlyRegex := len(args) == 5 && args[3] == "REGEX"
	hasKnownOptions := len(args) == 3 || hasOnlyRegex
	switch operation := argAt(args, 0); {
	case operation == "READ" && len(args) == 3:
		e.set(args[2], e.readFile(args[1]))
	case operation == "STRINGS" && hasKnownOptions:
		text := e.readFile(args[1])
		expression := argAt(args, 4)
		pattern := e.pattern(expression)
		if !partial.Known(text) || pattern == nil || !e.spend(matchSteps(expression, text)) {
			e.forget(args[2])
			return
		}
		lines := strings.Split(strings.ReplaceAll(text, ";", `\;`), "\n")
		lines = slices.DeleteFunc(lines, func(line string) bool { return line == "" || !pattern.MatchString(line) })
		e.set(args[2], joinList(lines))
	case operation == "GLOB" || operation == "GLOB_RECURSE":
		e.forget(argAt(args, 1))
	default:
		e.forgetOutputs(args)
	}
}

// filenameComponent is get_filename_component(), for a path's folder, its name and its absolute form.
func (e *evaluator) filenameComponent(args []string) {
	out := argAt(args, 0)
	name := argAt(args, 1)
	mode := argAt(args, 2)
	wantsFolder := mode == "DIRECTORY" || mode == "PATH"
	wantsAbsolute := mode == "ABSOLUTE" || mode == "REALPATH"
	file, inProject := e.locate(name)
	switch {
	case len(args) != 3 || !partial.Known(name):
		e.forget(out)
	case wantsFolder && strings.Contains(name, "/"):
		e.set(out, name[:strings.LastIndex(name, "/")])
	case mode == "NAME":
		e.set(out, path.Base(name))
	case wantsAbsolute && inProject:
		e.set(out, path.Join(Root, file))
	default:
		e.forget(out)
	}
}
