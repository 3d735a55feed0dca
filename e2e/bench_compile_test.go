package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// BenchmarkVerifyCompile compares "verify --compile" with CMake's Release build of the same libraries, on all
// processors. Both build folders have been used before, so Bazel's server is running and CMake is configured.
func BenchmarkVerifyCompile(b *testing.B) {
	for _, c := range []struct {
		name string
		// targets holds the CMake libraries of each package. Those of its tests and tools are built by neither side.
		targets map[string][]string
		// rounds is 1 where the build takes most of a minute.
		rounds int
	}{
		{"zlib", map[string][]string{"zlib": {"zlib", "zlibstatic"}}, 3},
		{"C", map[string][]string{
			"zlib":  {"zlib", "zlibstatic"},
			"lz4":   {"lz4_static"},
			"expat": {"expat"},
			"zstd":  {"libzstd_static", "libzstd_shared"},
		}, 1},
		{"C++", map[string][]string{"googletest": {"gtest", "gtest_main", "gmock", "gmock_main"}}, 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			p := realLibraryProject(b, c.targets)
			dir := tempDir(b)
			run(b, p.dir, nil, "cmake", "-S", ".", "-B", dir, "-DCMAKE_BUILD_TYPE=Release").ok(b)
			build := []string{"cmake", "--build", dir, "--clean-first", "-j", strconv.Itoa(runtime.NumCPU()), "--target"}
			for _, targets := range c.targets {
				build = append(build, targets...)
			}
			verify := p.timed("lockstep", "verify", "--compile", "--cmake-build", dir, "--bazel-output-base", outputBase())
			verify.run(b)
			times := medianTimes(b, c.rounds, verify, p.timed(build...))
			reportRatio(b, "ms", times[0], times[1])
		})
	}
}

// realLibraryProject makes a project with targets for those real libraries that are the keys of a map.
func realLibraryProject(b *testing.B, keys map[string][]string) *project {
	mirror := filepath.Join(toolsDir(), "sources")
	host := testhost.Serve(b, mirror)
	manifest := object{}
	lists := "cmake_minimum_required(VERSION 3.24)\nproject(user C CXX)\ninclude(third_party/lockstep/deps.cmake)\n"
	targets := []string{"targets"}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		lib := libraries[key]
		archive, err := os.ReadFile(filepath.Join(mirror, lib.file))
		testhost.SkipIfMissing(b, lib.file, err)
		source := object{"url": host.HTTP + "/" + lib.file, "version": "1", "hash": sha512Of(archive), "bundled": true}
		manifest[key] = withFields(lib.fields, source)
		lists += "lockstep_add(" + key + ")\n"
		targets = append(targets, key)
	}
	p := newBazelProject(b, tree{
		"cpmfile.json":                   toJSON(b, manifest),
		"CMakeLists.txt":                 lists,
		".patch/zlib/no-resources.patch": zlibPatch,
	})
	p.lockstep(b, "lock").ok(b)
	p.lockstep(b, targets...).ok(b)
	return p
}
