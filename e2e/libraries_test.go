package e2e

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// A library is a real C or C++ library, with a program that succeeds if it works.
type library struct {
	// file is the archive's path among those that tools/fetch-sources fetches.
	file string
	// fields holds more fields for its entry in cpmfile.json.
	fields object
	// header is included, and check is an expression that must hold.
	header, check string
	// target is what a CMake project links. If that hands no include folder on, includeDir is one of the tree.
	target, includeDir string
	// runsInCI is false for a library that is built only with -all.
	runsInCI bool
}

var libraries = map[string]library{
	"zlib": {
		file:       "debian/zlib.tar.bz2",
		fields:     object{"patches": []string{"no-resources.patch"}},
		header:     "zlib.h",
		check:      `crc32(0, (const Bytef*)"a", 1) == 0xe8b7be43 && std::string(zlibVersion()) == ZLIB_VERSION`,
		target:     "zlibstatic",
		includeDir: ".",
		runsInCI:   true,
	},
	"lz4": {
		file:     "lz4/lz4/archive/v1.9.4.tar.gz",
		fields:   object{"source_subdir": "build/cmake"},
		header:   "lz4frame.h",
		check:    "LZ4F_getVersion() == LZ4F_VERSION",
		target:   "lz4_static",
		runsInCI: true,
	},
	"json": {
		file:     "nlohmann/json/archive/v3.11.2.tar.gz",
		fields:   object{"package": "nlohmann_json"},
		header:   "nlohmann/json.hpp",
		check:    `nlohmann::json::accept("[1]")`,
		target:   "nlohmann_json::nlohmann_json",
		runsInCI: true,
	},
	"fmt": {
		file:   "debian/fmt.tar.gz",
		header: "fmt/format.h",
		check:  `fmt::format("{}", 1.5) == "1.5"`,
		target: "fmt::fmt",
	},
	"spdlog": {
		file:   "debian/spdlog.tar.xz",
		fields: object{"options": []string{"SPDLOG_FMT_EXTERNAL ON"}},
		header: "spdlog/spdlog.h",
		check:  `(spdlog::info("{}", 1), spdlog::default_logger() != nullptr)`,
		target: "spdlog::spdlog",
	},
	"googletest": {
		file:   "google/googletest/archive/release-1.12.1.tar.gz",
		header: "gtest/gtest.h",
		check:  `testing::UnitTest::GetInstance()->total_test_count() == 0`,
		target: "gtest",
	},
	"zstd": {
		file:       "debian/zstd.tar.xz",
		fields:     object{"source_subdir": "build/cmake", "options": []string{"ZSTD_BUILD_PROGRAMS OFF"}},
		header:     "zstd.h",
		check:      `!ZSTD_isError(ZSTD_compress(new char[99], 99, "a", 1, 1)) && ZSTD_freeDCtx(ZSTD_createDCtx()) == 0`,
		target:     "libzstd_static",
		includeDir: "lib",
	},
	"yaml-cpp": {
		file:   "debian/yaml-cpp.tar.xz",
		fields: object{"patches": []string{"cstdint.patch"}},
		header: "yaml-cpp/yaml.h",
		check:  `YAML::Load("a: 2")["a"].as<int>() == 2`,
		target: "yaml-cpp",
	},
	"expat": {
		file:   "debian/expat.tar.gz",
		fields: object{"source_subdir": "expat"},
		header: "expat.h",
		check:  `XML_Parse(XML_ParserCreate(nullptr), "<a/>", 4, 1) == XML_STATUS_OK`,
		target: "expat",
	},
	"benchmark": {
		file:   "google/benchmark/archive/v1.7.1.tar.gz",
		fields: object{"options": []string{"BENCHMARK_ENABLE_TESTING OFF"}},
		header: "benchmark/benchmark.h",
		check:  "benchmark::CPUInfo::Get().num_cpus > 0",
		target: "benchmark::benchmark",
	},
	"libpng": {
		file:       "debian/libpng.tar.gz",
		fields:     object{"package": "PNG"},
		header:     "png.h",
		check:      "png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr) != nullptr",
		target:     "png_static",
		includeDir: ".",
	},
	"freetype": {
		file:   "debian/freetype.tar.xz",
		header: "freetype/freetype.h",
		check:  "FT_Init_FreeType(new FT_Library) == 0",
		target: "freetype",
	},
	"curl": {
		file:   "debian/curl.tar.gz",
		fields: object{"options": []string{"CURL_ENABLE_SSL OFF"}},
		header: "curl/curl.h",
		check:  "curl_easy_init() && std::string(curl_version_info(CURLVERSION_NOW)->version) == LIBCURL_VERSION",
		target: "libcurl",
	},
	"gflags": {
		file:   "gflags/gflags/archive/v2.2.2.tar.gz",
		header: "gflags/gflags.h",
		check:  `(gflags::SetUsageMessage("a"), std::string(gflags::ProgramUsage()) == "a")`,
		target: "gflags::gflags",
	},
	"glog": {
		file:   "google/glog/archive/v0.6.0.tar.gz",
		header: "glog/logging.h",
		// Only a glog that is built with gflags knows its flags by name.
		check:  `(LOG(INFO) << 1, !gflags::SetCommandLineOption("logtostderr", "1").empty() && FLAGS_logtostderr)`,
		target: "glog::glog",
	},
}

// Debian's copy of zlib lacks a file that its CMake build names.
const zlibPatch = `--- a/CMakeLists.txt
+++ b/CMakeLists.txt
@@ -125,1 +125,1 @@
-        win32/zlib1.rc # If present will override custom build rule below.
+
`

// yaml-cpp 0.7 does not compile with GCC 15 under any build system.
const yamlPatch = `--- a/src/emitterutils.cpp
+++ b/src/emitterutils.cpp
@@ -1,0 +2 @@
+#include <cstdint>
`

// A buildType is a type of CMake's with the compilation mode of Bazel's that matches it.
type buildType struct{ name, mode string }

// buildTypes start with the one that compiles fastest, which is all that CI runs.
var buildTypes = []buildType{{name: "Debug", mode: "dbg"}, {name: "Release", mode: "opt"}}

// librariesProject returns a project in which both builds have the program KEY_user for each library, and the keys.
func librariesProject(t *testing.T) (*project, []string) {
	mirror := filepath.Join(toolsDir(), "sources")
	host := testhost.Serve(t, mirror)
	manifest := object{}
	files := tree{
		".patch/zlib/no-resources.patch": zlibPatch,
		".patch/yaml-cpp/cstdint.patch":  yamlPatch,
		"BUILD.bazel":                    `load("@rules_cc//cc:defs.bzl", "cc_test")` + "\n",
		"CMakeLists.txt": `cmake_minimum_required(VERSION 3.24)
project(user C CXX)
include(third_party/lockstep/deps.cmake)
`,
	}
	for _, key := range slices.Sorted(maps.Keys(libraries)) {
		lib := libraries[key]
		if !lib.runsInCI && !*runAll {
			continue
		}
		archive, err := os.ReadFile(filepath.Join(mirror, lib.file))
		testhost.SkipIfMissing(t, lib.file, err)
		url := host.HTTP + "/" + lib.file
		manifest[key] = withFields(lib.fields, object{"url": url, "version": "1", "hash": sha512Of(archive)})
		files[key+".cc"] = fmt.Sprintf(`#include <string>
#include <%s>
int main() { return %s ? 0 : 1; }
`, lib.header, lib.check)
		files["BUILD.bazel"] += fmt.Sprintf(
			`cc_test(name = "%[1]s_user", srcs = ["%[1]s.cc"], deps = ["@%[1]s"], size = "small")`+"\n", key)
		files["CMakeLists.txt"] += fmt.Sprintf(`lockstep_add(%[1]s)
add_executable(%[1]s_user %[1]s.cc)
target_link_libraries(%[1]s_user PRIVATE %[2]s)
`, key, lib.target)
		if lib.includeDir != "" {
			files["CMakeLists.txt"] += fmt.Sprintf(
				"target_include_directories(%[1]s_user PRIVATE ${%[1]s_BINARY_DIR} ${%[1]s_SOURCE_DIR}/%[2]s)\n",
				key, lib.includeDir)
		}
	}
	files["cpmfile.json"] = toJSON(t, manifest)
	return newBazelProject(t, files), slices.Sorted(maps.Keys(manifest))
}

// The libraries share one project, so that one run of Bazel builds them all.
func TestRealLibraries(t *testing.T) {
	p, keys := librariesProject(t)
	p.lockstep(t, "lock").ok(t)
	p.lockstep(t, append([]string{"targets"}, keys...)...).ok(t)
	p.lockstep(t, "check", "--locked").ok(t)
	for name, text := range sources(t, filepath.Join(p.dir, "third_party")) {
		assert.NotContains(t, text, p.cache, name)
	}
	p.assertBuildifierAccepts(t)

	for _, kind := range variantsToRun(buildTypes) {
		t.Run(kind.name, func(t *testing.T) {
			output := p.bazel(t, bzlmod, "test", "--keep_going", "-c", kind.mode, "//:all").ok(t).output
			assert.Equal(t, len(keys), strings.Count(output, " PASSED in "))

			build := t.TempDir()
			run(t, p.dir, nil, "cmake", "-S", ".", "-B", build, "-DCMAKE_BUILD_TYPE="+kind.name,
				"-DLOCKSTEP_FORCE_BUNDLED=ON", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON").ok(t)
			if *runAll {
				for _, key := range keys {
					jobs := strconv.Itoa(runtime.NumCPU())
					run(t, p.dir, nil, "cmake", "--build", build, "--parallel", jobs, "--target", key+"_user").ok(t)
					run(t, build, nil, filepath.Join(build, key+"_user")).ok(t)
				}
			}
			p.verify(t, "--compile", "--cmake-build", build, "--", fixedPath, "--repository_cache=").ok(t)
		})
	}
}
