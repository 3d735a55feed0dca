package pins

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxPatchBytes bounds all the patches that hand-written pins list. Each use of one counts.
const maxPatchBytes = 16 << 20

// addPatch reads the file that a declaration spells as written.
func (s *scanner) addPatch(d *Declaration, written, file string, strip int) {
	if !partial.Known(written) {
		d.PatchDoubt = cannotEvaluate(written)
		return
	}
	data, err := []byte(nil), fs.ErrInvalid
	if s.patchBytes <= maxPatchBytes && fs.ValidPath(file) {
		data, err = input.Bytes(s.ws.FS, file, maxPatchBytes)
	}
	content, encoding := input.Decode(data)
	s.patchBytes += len(data) + 1<<10
	name := "the patch " + strings.TrimPrefix(written, cmakeeval.Root+"/")
	switch line := input.ConflictLine(content); {
	case s.patchBytes > maxPatchBytes:
		d.PatchDoubt = fmt.Sprintf("the project's patches come to more than the limit of %d MiB", maxPatchBytes>>20)
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid):
		d.PatchDoubt = name + " is not a file of this project"
	case err != nil:
		d.PatchDoubt = fmt.Sprintf("%s cannot be read, since %v", name, err)
	case line > 0:
		s.diagnostics.Errorf(resolver.Position{File: file, Line: line}, "", input.Conflict)
	case effectOf(Patch{Content: content}) == Effect{}:
		// Bazel's own patcher passes over such a file, and git refuses it.
		d.PatchDoubt = name + " is empty, or no patch"
	default:
		if encoding.IsUTF16() {
			s.diagnostics.Warnf(resolver.Position{File: file, Line: 1}, "", "%s", input.UTF16("a patch program"))
		}
		d.Patches = append(d.Patches, Patch{File: file, Content: content, Strip: strip})
	}
}

func stripLevel(flag string) (int, bool) {
	digits, ok := strings.CutPrefix(strings.Replace(flag, "--strip=", "-p", 1), "-p")
	level, err := strconv.Atoi(digits)
	return level, ok && err == nil
}

// harmlessPatchFlag reports whether a flag of patch or git apply leaves the result as the patch says.
func harmlessPatchFlag(flag string) bool {
	return strings.HasPrefix(flag, "--whitespace=") || strings.HasPrefix(flag, "--fuzz=") || slices.Contains([]string{
		"apply", "-N", "--forward", "-f", "--force", "-t", "--batch", "-s", "--silent", "-q", "--quiet", "-v", "--verbose", "-u", "-l", "-E",
		"--binary", "--no-backup-if-mismatch", "--ignore-whitespace", "--ignore-space-change", "-3", "--3way", "--index", "--unidiff-zero",
	}, flag)
}

// readPatchCommand reads the patches that a PATCH_COMMAND applies. Any step that
// is not known to apply a patch, or to change nothing, is a doubt.
func (s *scanner) readPatchCommand(d *Declaration, words []string) {
	if len(words) == 3 && (programOf(words[0]) == "sh" || programOf(words[0]) == "bash") && words[1] == "-c" && !strings.ContainsAny(words[2], `"';`) {
		words = strings.Fields(words[2])
	}
	var step []string
	for _, word := range append(slices.Clip(words), "&&") {
		if !slices.Contains([]string{"&&", "||", "COMMAND", "(", ")"}, word) {
			step = append(step, word)
			continue
		}
		if step = slices.DeleteFunc(step, func(word string) bool { return word == "" }); len(step) > 0 && !s.readPatchStep(d, step) {
			d.PatchDoubt = cmp.Or(d.PatchDoubt, "its PATCH_COMMAND runs "+programOf(step[0])+", which may change the tree")
		}
		step = nil
	}
}

// programOf also reads a variable such as ${GIT_EXECUTABLE}.
func programOf(word string) string {
	name := strings.ToLower(strings.Trim(path.Base(partial.Show(word)), "${}"))
	for _, suffix := range []string{".exe", "_executable", "_command", "_program"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return name
}

func (s *scanner) readPatchStep(d *Declaration, step []string) bool {
	program, args := programOf(step[0]), step[1:]
	strip, command := -1, strings.Join(args, " ")
	switch {
	case program == "true" || program == "echo" && !strings.Contains(command, ">") || program == "cmake" && command == "-E true":
		return true
	case program == "git" && slices.Contains([]string{"reset --hard", "reset --hard HEAD", "checkout .", "checkout -- .", "restore ."}, command):
		return len(d.Patches) == 0
	case program == "git" && len(args) > 1 && (args[0] == "apply" || args[0] == "am"):
		strip, args = 1, args[1:]
	case program != "patch":
		return false
	}
	if slices.Contains(args, "--check") || slices.Contains(args, "--dry-run") {
		return true
	}
	var files []string
	for i := 0; i < len(args); i++ {
		arg := strings.TrimPrefix(strings.TrimPrefix(args[i], "--input="), "<")
		if arg == "-p" && i+1 < len(args) {
			arg, i = arg+args[i+1], i+1
		}
		if rest, ok := strings.CutPrefix(arg, "-Np"); ok {
			arg = "-p" + rest
		}
		if level, ok := stripLevel(arg); ok {
			strip = level
		} else if arg != "" && arg[0] != '-' {
			files = append(files, arg)
		} else if arg != "" && arg != "-i" && !harmlessPatchFlag(arg) {
			return false
		}
	}
	for _, written := range files {
		file, _ := cmakeeval.FromRoot(written)
		s.addPatch(d, written, file, strip)
	}
	return len(files) > 0
}
