package pins

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxTotalSize bounds all of a project's build files together.
const maxTotalSize = 32 << 20

const excludeRemedy = `leave out what holds no pins with "# gazelle:exclude PATH" in the root BUILD file`

// isCMake reports whether a base name is that of a CMake file, or of a template for one.
func isCMake(name string) bool {
	name, isTemplate := strings.CutSuffix(name, ".in")
	mayBeListFile := isTemplate || strings.HasSuffix(name, ".txt")
	isListFile := mayBeListFile && strings.Contains(name, "CMakeLists")
	return strings.HasSuffix(name, ".cmake") || isListFile || name == "CMakeLists"
}

// isStarlark reports whether a base name is that of a Starlark file that may hold pins.
// It leaves out BUILD files, in which Bazel allows no repository rule.
func isStarlark(name string) bool {
	return strings.HasSuffix(name, ".bzl") || strings.HasSuffix(name, "MODULE.bazel") ||
		name == "WORKSPACE" || name == "WORKSPACE.bazel" || name == "WORKSPACE.bzlmod"
}

// findFiles sets the files to read, and the nested workspaces. If there are checkouts, it returns the BUILD files.
func (s *scanner) findFiles() (buildFiles []string) {
	isBuildFile := func(name string) bool {
		return len(s.checkouts.byFolder) > 0 && slices.Contains(workspace.BuildFileNames, name)
	}
	isWanted := func(name string) bool {
		return isCMake(name) || isStarlark(name) || workspace.IsManifestName(name) || isBuildFile(name)
	}
	files, nestedWorkspaces := workspace.FindFiles(s.ws, isWanted, s.diagnostics)
	for _, file := range files {
		switch name := path.Base(file); {
		case workspace.IsManifestName(name):
			s.HasManifest = true
		case s.checkouts.contain(file):
		case isBuildFile(name):
			buildFiles = append(buildFiles, file)
		default:
			s.files = append(s.files, file)
		}
	}
	s.unreadWorkspaces = slices.DeleteFunc(nestedWorkspaces, s.checkouts.contain)
	return buildFiles
}

// readAll returns the texts of the hand-written files, by language.
func (s *scanner) readAll(files []string) (cmake, starlark map[string]string) {
	contents := make([]input.File, len(files))
	errs := make([]error, len(files))
	var total atomic.Int64
	var group errgroup.Group
	workers := min(runtime.GOMAXPROCS(0), 4)
	for worker := range workers {
		group.Go(func() error {
			for i := worker; i < len(files) && total.Load() <= maxTotalSize; i += workers {
				contents[i], errs[i] = input.Read(s.ws.FS, files[i], input.MaxWritten)
				total.Add(int64(len(contents[i].Data)))
			}
			return nil
		})
	}
	_ = group.Wait() // Each file has an error of its own.
	if total.Load() > maxTotalSize {
		s.diagnostics.Errorf(resolver.Position{}, "",
			"the CMake and Starlark files come to more than the limit of %d MiB; %s", maxTotalSize>>20, excludeRemedy)
		return nil, nil
	}

	texts := map[System]map[string]string{CMake: {}, Bazel: {}}
	for i, file := range files {
		system := Bazel
		if isCMake(path.Base(file)) {
			system = CMake
		}
		if errs[i] != nil {
			s.unreadable(file, errs[i])
		} else if text, ok := s.textOf(contents[i], system); ok {
			texts[system][file] = text
			if path.Base(file) == "CPMUtil.cmake" {
				s.cpmUtilModule = cmp.Or(s.cpmUtilModule, text)
			}
		}
		contents[i] = input.File{}
	}
	return texts[CMake], texts[Bazel]
}

// loadCMake returns the text of a file that the CMake build reads and the search did not find, since it has
// an unusual name or is where Bazel is told not to look. It reports whether the file is the project's own.
func (s *scanner) loadCMake(file string) (string, bool) {
	for _, dir := range s.unreadWorkspaces {
		at, isListed := slices.BinarySearch(s.Nested, dir)
		if !isListed && strings.HasPrefix(file, dir+"/") && s.ws.First(".", file) != "" {
			s.Nested = slices.Insert(s.Nested, at, dir)
		}
	}
	at, wasFound := slices.BinarySearch(s.files, file)
	if wasFound || s.checkouts.contain(file) || !workspace.IsOwnFile(s.ws, file) {
		return "", false
	}
	// A file that is refused below is then not reported twice.
	s.files = slices.Insert(s.files, at, file)
	content, err := input.Read(s.ws.FS, file, input.MaxWritten)
	if err != nil {
		s.unreadable(file, err)
		return "", false
	}
	return s.textOf(content, CMake)
}

// unreadable refuses a file that may hold any pin. A dead link or a pipe holds none.
func (s *scanner) unreadable(file string, cause error) {
	pos := resolver.Position{File: file}
	info, err := fs.Stat(s.ws.FS, file)
	isSpecial := err == nil && !info.Mode().IsRegular()
	if isSpecial || errors.Is(err, fs.ErrNotExist) {
		s.diagnostics.Warnf(pos, "", "the file is not read: %v", cause)
	} else {
		s.diagnostics.Errorf(pos, "", "cannot read the file: %v; correct that, or %s", cause, excludeRemedy)
	}
}

// textOf returns a file's text with LF line ends, and whether to evaluate it.
// It warns of what the build itself cannot read.
func (s *scanner) textOf(file input.File, system System) (string, bool) {
	text := strings.ReplaceAll(string(file.Text), "\r\n", "\n")
	program := input.UTF8Program(system.Title())
	if system == Bazel {
		program.MarkWarning = "the file has a byte-order mark, which Bazel cannot read; save it as plain UTF-8"
	}
	switch {
	case strings.HasPrefix(text, strings.TrimSpace(output.Header)):
		return "", false
	case strings.Contains(text, "\x00"): // The parser reports it, if the file matters.
	case !input.Check(file, program, "", s.diagnostics):
		// The parser would not notice conflict markers between a CMake command's parentheses.
		return "", false
	case strings.Contains(text, "\r") && !strings.Contains(text, "\n"):
		s.diagnostics.Warnf(resolver.Position{File: file.Name, Line: 1}, "",
			"the lines end in a lone CR, which %s cannot read; save the file with LF or CRLF", system.Title())
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	return text, true
}
