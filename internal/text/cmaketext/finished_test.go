package cmaketext

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestCheckFinished(t *testing.T) {
	testhost.NeedPrograms(t, "cmake", "make")
	source := t.TempDir()
	build := t.TempDir()
	// The targets make generating outlast a tick of the file system's clock.
	testhost.Tree{"CMakeLists.txt": `cmake_minimum_required(VERSION 3.24)
project(app NONE)
foreach(i RANGE 200)
  add_custom_target(t${i})
endforeach()
if("$ENV{FAULT}" STREQUAL "generate")
  file(GENERATE OUTPUT a CONTENT $<UNKNOWN:a>)
elseif(NOT "$ENV{FAULT}" STREQUAL "")
  message($ENV{FAULT} no)
endif()
`}.Write(t, source)
	for _, fault := range []string{"FATAL_ERROR", "", "", "FATAL_ERROR", "", "SEND_ERROR", "", "generate", ""} {
		t.Setenv("FAULT", fault)
		output, err := exec.Command("cmake", "-S", source, "-B", build).CombinedOutput()
		require.Equal(t, fault == "", err == nil, "%s", output)
		assert.Equal(t, fault == "", CheckFinished(build) == nil, "the fault %q", fault)
	}
}

func TestCheckFinishedByTimes(t *testing.T) {
	type seconds = map[string]int64
	const started = "pkgRedirects"
	const generated = "TargetDirectories.txt"
	const saved = "cmake.check_cache"
	for name, c := range map[string]struct {
		written    seconds
		isFinished bool
	}{
		"a coarse clock":           {seconds{started: 1, generated: 1, saved: 1}, true},
		"a slow end":               {seconds{started: 1, generated: 2, saved: 60}, true},
		"a signal":                 {seconds{started: 3, generated: 1, saved: 2}, false},
		"an old CMake":             {seconds{generated: 1, saved: 2}, true},
		"an old CMake that failed": {seconds{generated: 1, saved: 60}, false},
		"only a cache":             {seconds{}, false},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for file, at := range c.written {
				testhost.Tree{"CMakeFiles/" + file: ""}.Write(t, dir)
				require.NoError(t, os.Chtimes(filepath.Join(dir, "CMakeFiles", file), time.Time{}, time.Unix(at, 0)))
			}
			assert.Equal(t, c.isFinished, CheckFinished(dir) == nil)
		})
	}
}
