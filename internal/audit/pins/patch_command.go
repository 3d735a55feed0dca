package pins

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

var (
	// harmlessPatchFlags are those of patch and git apply that leave the result as the patch says.
	harmlessPatchFlags = strings.Fields(`
		apply -N --forward -f --force -t --batch -s --silent -q --quiet -v --verbose -u -l -E --binary
		--no-backup-if-mismatch --ignore-whitespace --ignore-space-change -3 --3way --index --unidiff-zero`)
	// gitResets are the git commands that undo all changes to a work tree.
	gitResets = []string{"reset --hard", "reset --hard HEAD", "checkout .", "checkout -- .", "restore ."}
	// stepSeparators are the words between the steps of a command.
	stepSeparators = []string{"&&", "||", "COMMAND", "(", ")"}
)

func isHarmlessPatchFlag(flag string) bool {
	return strings.HasPrefix(flag, "--whitespace=") || strings.HasPrefix(flag, "--fuzz=") ||
		slices.Contains(harmlessPatchFlags, flag)
}

// stripLevel reads -pN or --strip=N, and reports whether the flag is one of them.
func stripLevel(flag string) (int, bool) {
	digits, ok := strings.CutPrefix(strings.Replace(flag, "--strip=", "-p", 1), "-p")
	level, err := strconv.Atoi(digits)
	return level, ok && err == nil
}

// readPatchCommand reads the patches that a PATCH_COMMAND applies. A step that is
// known neither to apply a patch nor to change nothing sets the PatchDoubt.
func (s *scanner) readPatchCommand(d *Declaration, words []string) {
	for _, step := range stepsOf(words) {
		program := programOf(step[0])
		if s.readPatchStep(d, program, step[1:]) {
			continue
		}
		d.PatchDoubt = cmp.Or(d.PatchDoubt, "its PATCH_COMMAND runs "+program+", which may change the tree")
		if program == "git" || program == "patch" {
			d.Patches = nil // It may undo them.
		}
	}
}

// stepsOf cuts a command into its steps, each of which has a program and then its arguments.
func stepsOf(words []string) (steps [][]string) {
	// The script of sh -c SCRIPT is read too, if spaces are all that it takes to split it.
	isShellScript := len(words) == 3 && slices.Contains([]string{"sh", "bash"}, programOf(words[0])) && words[1] == "-c"
	if isShellScript && !strings.ContainsAny(words[2], `"';`) {
		words = strings.Fields(words[2])
	}
	var step []string
	for _, word := range append(slices.Clip(words), "&&") { // the added separator ends the last step
		switch {
		case word == "":
		case !slices.Contains(stepSeparators, word):
			step = append(step, word)
		case len(step) > 0:
			steps = append(steps, step)
			step = nil
		}
	}
	return steps
}

// programOf returns the bare name of a program: "git" for /usr/bin/git, git.exe and ${GIT_EXECUTABLE}.
func programOf(word string) string {
	name := strings.ToLower(strings.Trim(path.Base(partial.Show(word)), "${}"))
	for _, suffix := range []string{".exe", "_executable", "_command", "_program"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return name
}

// readPatchStep adds the patches that one step applies, and reports whether they are all that it changes.
func (s *scanner) readPatchStep(d *Declaration, program string, args []string) bool {
	command := strings.Join(args, " ")
	switch program {
	case "true":
		return true
	case "echo":
		return !strings.Contains(command, ">")
	case "cmake":
		return command == "-E true"
	case "patch":
		return s.readPatchArgs(d, args, -1)
	case "git":
		if len(args) > 1 && slices.Contains([]string{"apply", "am"}, args[0]) {
			return s.readPatchArgs(d, args[1:], 1)
		}
		// A reset changes nothing only if no patch comes before it.
		return slices.Contains(gitResets, command) && len(d.Patches) == 0
	}
	return false
}

// readPatchArgs is readPatchStep for a program that applies patches. strip is its level if it has no -p.
func (s *scanner) readPatchArgs(d *Declaration, args []string, strip int) bool {
	if slices.Contains(args, "--check") || slices.Contains(args, "--dry-run") {
		return true
	}
	var files []string
	for i := 0; i < len(args); i++ {
		arg := strings.TrimPrefix(strings.TrimPrefix(args[i], "--input="), "<")
		if arg == "-p" && i+1 < len(args) {
			i++
			arg += args[i]
		}
		if rest, ok := strings.CutPrefix(arg, "-Np"); ok {
			arg = "-p" + rest
		}
		switch level, isStrip := stripLevel(arg); {
		case isStrip:
			strip = level
		case arg == "" || arg == "-i": // the file follows a lone "<" or -i
		case arg[0] != '-':
			files = append(files, arg)
		case !isHarmlessPatchFlag(arg):
			return false
		}
	}
	for _, written := range files {
		file, _ := cmakeeval.FromRoot(written)
		s.addPatch(d, written, file, strip)
	}
	return len(files) > 0
}
