package pins

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// An edit is a command outside any declaration that may change files, and so a tree that was fetched.
type edit struct {
	pos resolver.Position
	// entry is the file from which evaluation started.
	entry string
	// tool is the program or the CMake command.
	tool string
	// place is the file that it writes, or the folder in which it runs. It may have holes.
	place string
	// isPatch reports that the tool is for patching. If it is patch or git, patchArgs are its arguments, one a line.
	isPatch   bool
	patchArgs string
	// conditions are the undecided ones around such a patch, one a line.
	conditions string
}

// editsOf returns the edits that a call may make.
func editsOf(call cmakeeval.Call) []edit {
	var edits []edit
	switch args := call.Args; {
	case len(args) < 2:
	case call.Command == "configure_file":
		edits = writes("configure_file", args[1])
	case call.Command == "file":
		edits = fileEdits(args[0], args[1:])
	case slices.Contains(args, "COMMAND"):
		edits = programEdits(call)
	}
	for i := range edits {
		edits[i].pos = call.Pos
		edits[i].entry = call.Entry
		if edits[i].patchArgs != "" {
			edits[i].conditions = strings.Join(call.Conditions, "\n")
		}
	}
	return edits
}

// writes returns an edit for each of the places. It leaves out CMake's own files, which
// are to that build what a build_file is to Bazel.
func writes(tool string, places ...string) (edits []edit) {
	for _, place := range places {
		if !isCMakePath(place) {
			edits = append(edits, edit{tool: tool, place: place})
		}
	}
	return edits
}

func isCMakePath(name string) bool { return isCMake(path.Base(name)) }

// copies returns the edit that copies files to a place, unless all are CMake's own.
func copies(tool string, files []string, place string) []edit {
	if slices.ContainsFunc(files, func(file string) bool { return !isCMakePath(file) }) {
		return writes(tool, place)
	}
	return nil
}

// fileEdits returns the edits of file(). It is given at least one argument after the operation.
func fileEdits(operation string, args []string) []edit {
	tool := "file(" + operation + ")"
	switch operation {
	case "WRITE", "APPEND":
		return writes(tool, args[0])
	case "REMOVE", "REMOVE_RECURSE", "RENAME":
		return writes(tool, args...)
	case "COPY_FILE", "CREATE_LINK", "CONFIGURE", "GENERATE":
		return writes(tool, args[1:min(2, len(args))]...)
	case "COPY", "INSTALL":
		if i := slices.Index(args, "DESTINATION"); i >= 0 && i+1 < len(args) {
			return copies(tool, args[:i], args[i+1])
		}
	}
	return nil
}

// programKeywords are the keywords of the commands that run programs, other than COMMAND.
var programKeywords = strings.Fields(`
	WORKING_DIRECTORY INPUT_FILE OUTPUT_FILE ERROR_FILE TIMEOUT RESULT_VARIABLE RESULTS_VARIABLE OUTPUT_VARIABLE
	ERROR_VARIABLE OUTPUT_QUIET ERROR_QUIET OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_STRIP_TRAILING_WHITESPACE ENCODING
	COMMAND_ECHO ECHO_OUTPUT_VARIABLE ECHO_ERROR_VARIABLE COMMAND_ERROR_IS_FATAL OUTPUT TARGET DEPENDS DEPENDEES
	DEPENDERS MAIN_DEPENDENCY BYPRODUCTS COMMENT VERBATIM USES_TERMINAL COMMAND_EXPAND_LISTS SOURCES ALWAYS LOG`)

// programEdits returns the edits of a command that runs programs.
func programEdits(call cmakeeval.Call) (edits []edit) {
	var args []string
	for _, arg := range call.Args {
		if call.Command == "externalproject_add_step" {
			arg = strings.ReplaceAll(arg, "<SOURCE_DIR>", cmakeeval.SourceDirOf(call.Args[0]))
		}
		// ParseKeywords joins the commands, so each gets a separator.
		if args = append(args, arg); arg == "COMMAND" {
			args = append(args, "&&")
		}
	}
	k := keywords(cmaketext.ParseKeywords(args, nil, nil, append([]string{"COMMAND"}, programKeywords...)))
	dir := k.text("WORKING_DIRECTORY")
	for _, step := range stepsOf(k["COMMAND"][min(1, len(k["COMMAND"])):]) {
		if programOf(step[0]) == "cd" && len(step) > 1 {
			dir = inFolder(dir, step[1])
		} else {
			edits = append(edits, stepEdits(programOf(step[0]), step[1:], dir, k.text("INPUT_FILE"))...)
		}
	}
	return edits
}

var (
	// buildPrograms configure, build or look at a tree, and leave its sources as they are.
	buildPrograms = strings.Fields(`
		cmake cmake_make make gmake nmake ninja meson ctest configure config autoreconf autoconf automake libtoolize
		autogen.sh bootstrap bootstrap.sh bootstrap.bat b2 echo true ls cat grep pwd mkdir chmod tar unzip`)
	// gitEdits are the git commands, other than those that apply patches, that change a work tree.
	gitEdits = strings.Fields("checkout switch reset restore revert cherry-pick merge rebase pull rm mv")
)

// stepEdits returns the edits of one program, which runs in dir and reads the file input.
func stepEdits(program string, args []string, dir, input string) []edit {
	dir, args = cutFolderFlags(program, dir, args)
	has := func(words ...string) bool {
		return slices.ContainsFunc(args, func(arg string) bool { return slices.Contains(words, arg) })
	}
	isGitPatch := program == "git" && has("apply", "am")
	editsInPlace := slices.ContainsFunc(args, func(arg string) bool {
		return strings.HasPrefix(arg, "-i") || strings.HasPrefix(arg, "-pi") || arg == "--in-place"
	})
	switch {
	case has("--check", "--dry-run"):
		return nil
	case program == "patch" || isGitPatch:
		return []edit{{tool: program, place: dir, isPatch: true, patchArgs: strings.Join(args, "\n") + "\n" + input}}
	case program == "git" && !has(gitEdits...):
		return nil
	case program == "cmake" && len(args) > 2 && args[0] == "-E":
		return stepEdits(args[1], args[2:], dir, input)
	case program == "cp", program == "mv", program == "rename", strings.HasPrefix(program, "copy"):
		last := max(0, len(args)-1)
		return copies(program, args[:last], inFolder(dir, strings.Join(args[last:], "")))
	case patchScript.MatchString(program + "."), slices.ContainsFunc(args, namesPatch):
		return []edit{{tool: program, place: dir, isPatch: true}}
	case editsInPlace && slices.Contains([]string{"sed", "gsed", "perl"}, program), program == "rm", program == "remove":
		return []edit{{tool: program, place: inFolder(dir, strings.Join(args[max(0, len(args)-1):], ""))}}
	case slices.Contains(buildPrograms, program) && !has("-P"), program == "make_directory":
		return nil
	case len(args) > 0 && slices.Contains(buildPrograms, programOf(args[0])):
		return nil // An interpreter runs it.
	}
	return scriptEdits(program, args, dir)
}

// folderFlags are the flags by which a program is told to work in another folder.
var folderFlags = map[string][]string{"git": {"-C", "--directory", "--work-tree"}, "patch": {"-d", "--directory"}}

// cutFolderFlags returns the folder in which a program works, and its arguments less those that say so.
func cutFolderFlags(program, dir string, args []string) (string, []string) {
	var rest []string
	for i := 0; i < len(args); i++ {
		flag, value, hasValue := strings.Cut(args[i], "=")
		switch {
		case !slices.Contains(folderFlags[program], flag):
			rest = append(rest, args[i])
		case hasValue:
			dir = inFolder(dir, value)
		case i+1 < len(args):
			i++
			dir = inFolder(dir, args[i])
		}
	}
	return dir, rest
}

// scriptEdits returns the edits of a program of which nothing is known. It may change the folder in which
// it runs and, if it is a script, what it is given. Another program, such as a compiler, is taken to read that.
func scriptEdits(program string, args []string, dir string) []edit {
	edits := []edit{{tool: program, place: dir}}
	if !interpreter.MatchString(program) {
		return edits
	}
	for i, arg := range args {
		isScript := i == 0 && path.Ext(program) == "" && program != "cmake"
		if _, value, found := strings.Cut(arg, "="); found {
			arg = value
		}
		if !isScript {
			edits = append(edits, edit{tool: program, place: inFolder(dir, arg)})
		}
	}
	return edits
}

// interpreter matches the name of a program that runs a script, or that of a script.
var interpreter = regexp.MustCompile(`^(sh|bash|perl|cmake|python[\d.]*|.*\.(sh|py|pl|bat))$`)

// patchScript matches the name of a program or a script that says that it patches.
var patchScript = regexp.MustCompile(`(?i)(^|[-_])patch(es)?([-_]\w+)*\.((py|sh|pl|bat|cmake)\.?)?$`)

// namesPatch reports whether an argument is a patch, a script for patching, or a shell command that patches.
func namesPatch(arg string) bool {
	arg = partial.Blank(arg)
	isShellCommand := containsAny(" "+arg, " patch ", " git apply ", " git am ")
	isPatch := slices.Contains([]string{".patch", ".diff"}, path.Ext(arg))
	return isShellCommand || isPatch || patchScript.MatchString(path.Base(arg))
}

// inFolder returns the path of a file that is named from a folder. One that starts with a hole is taken as absolute.
func inFolder(dir, name string) string {
	if path.IsAbs(name) || strings.HasPrefix(name, partial.Mark) {
		return name
	}
	return dir + "/" + name
}
