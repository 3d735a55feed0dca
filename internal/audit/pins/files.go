package pins

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxTotalSize bounds all of a project's build files together.
const maxTotalSize = 32 << 20

const excludeRemedy = `leave out what holds no pins with "# gazelle:exclude PATH" in the root BUILD file`

// isCMake reports whether a base name is that of a CMake file, or of a template for one.
func isCMake(name string) bool {
	name = strings.TrimSuffix(name, ".in")
	isListFile := strings.HasSuffix(name, ".txt") && strings.Contains(name, "CMakeLists")
	return strings.HasSuffix(name, ".cmake") || isListFile || name == "CMakeLists"
}

// isStarlark reports whether a base name is that of a Starlark file that may hold pins.
// It leaves out BUILD files, in which Bazel allows no repository rule.
func isStarlark(name string) bool {
	return strings.HasSuffix(name, ".bzl") || strings.HasSuffix(name, "MODULE.bazel") ||
		name == "WORKSPACE" || name == "WORKSPACE.bazel" || name == "WORKSPACE.bzlmod"
}

// readAll returns the texts of the hand-written files, by language.
func (s *scanner) readAll(files []string) (cmake, starlark map[string]string) {
	contents, errs := make([][]byte, len(files)), make([]error, len(files))
	var total atomic.Int64
	var group sync.WaitGroup
	workers := min(runtime.GOMAXPROCS(0), 4)
	for worker := range workers {
		group.Go(func() {
			for i := worker; i < len(files) && total.Load() <= maxTotalSize; i += workers {
				contents[i], errs[i] = input.Bytes(s.ws.FS, files[i], input.MaxWritten)
				total.Add(int64(len(contents[i])))
			}
		})
	}
	group.Wait()
	if total.Load() > maxTotalSize {
		s.diagnostics.Errorf(resolver.Position{}, "", "the CMake and Starlark files come to more than the limit of %d MiB; %s", maxTotalSize>>20, excludeRemedy)
		return nil, nil
	}

	cmake, starlark = map[string]string{}, map[string]string{}
	for i, file := range files {
		system, texts := Bazel, starlark
		if isCMake(path.Base(file)) {
			system, texts = CMake, cmake
		}
		if errs[i] != nil {
			s.unreadable(file, errs[i])
		} else if text, ok := s.decode(file, system, contents[i]); ok {
			if texts[file] = text; path.Base(file) == "CPMUtil.cmake" {
				s.cpmUtilModule = cmp.Or(s.cpmUtilModule, text)
			}
		}
		contents[i] = nil
	}
	return cmake, starlark
}

// unreadable refuses a file that may hold any pin. A dead link or a pipe holds none.
func (s *scanner) unreadable(file string, cause error) {
	if info, err := fs.Stat(s.ws.FS, file); errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		s.diagnostics.Warnf(resolver.Position{File: file}, "", "the file is not read: %v", cause)
	} else {
		s.diagnostics.Errorf(resolver.Position{File: file}, "", "cannot read the file: %v; correct that, or %s", cause, excludeRemedy)
	}
}

// decode returns a file's text with LF line ends, and whether to evaluate it.
// It warns of what the build itself cannot read.
func (s *scanner) decode(file string, system System, data []byte) (string, bool) {
	data, encoding := input.Decode(data)
	text, pos := strings.ReplaceAll(string(data), "\r\n", "\n"), resolver.Position{File: file, Line: 1}
	switch line := input.ConflictLine(data); {
	case strings.HasPrefix(text, strings.TrimSpace(output.Header)):
		return "", false
	case strings.Contains(text, "\x00"): // the parser reports it, if the file matters
	case line > 0:
		// Inside a command's parentheses, CMake's syntax allows the markers.
		s.diagnostics.Errorf(resolver.Position{File: file, Line: line}, "", input.Conflict)
		return "", false
	case encoding.IsUTF16():
		s.diagnostics.Warnf(pos, "", "%s", input.UTF16(system.Title()))
	case encoding.HasMark() && system == Bazel:
		s.diagnostics.Warnf(pos, "", "the file has a byte-order mark, which Bazel cannot read; save it as plain UTF-8")
	case strings.Contains(text, "\r") && !strings.Contains(text, "\n"):
		s.diagnostics.Warnf(pos, "", "the lines end in a lone CR, which %s cannot read; save the file with LF or CRLF", system.Title())
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	return text, true
}
