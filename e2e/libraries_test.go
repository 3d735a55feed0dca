package e2e

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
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
	// runsInCI is false for a library that is built only with -all.
	runsInCI bool
}

var libraries = map[string]library{
	"zlib": {
		file:     "debian/zlib.tar.bz2",
		fields:   object{"patches": []string{"no-resources.patch"}},
		header:   "zlib.h",
		check:    `crc32(0, (const Bytef*)"a", 1) == 0xe8b7be43 && std::string(zlibVersion()) == ZLIB_VERSION`,
		runsInCI: true,
	},
	"lz4": {
		file:     "lz4/lz4/archive/v1.9.4.tar.gz",
		fields:   object{"source_subdir": "build/cmake"},
		header:   "lz4frame.h",
		check:    "LZ4F_getVersion() == LZ4F_VERSION",
		runsInCI: true,
	},
	"json": {
		file:     "nlohmann/json/archive/v3.11.2.tar.gz",
		fields:   object{"package": "nlohmann_json"},
		header:   "nlohmann/json.hpp",
		check:    `nlohmann::json::accept("[1]")`,
		runsInCI: true,
	},
	"fmt": {
		file:   "debian/fmt.tar.gz",
		header: "fmt/format.h",
		check:  `fmt::format("{}", 1.5) == "1.5"`,
	},
	"spdlog": {
		file:   "debian/spdlog.tar.xz",
		fields: object{"options": []string{"SPDLOG_FMT_EXTERNAL ON"}},
		header: "spdlog/spdlog.h",
		check:  `(spdlog::info("{}", 1), spdlog::default_logger() != nullptr)`,
	},
	"googletest": {
		file:   "google/googletest/archive/release-1.12.1.tar.gz",
		header: "gtest/gtest.h",
		check:  `testing::UnitTest::GetInstance()->total_test_count() == 0`,
	},
	"zstd": {
		file:   "debian/zstd.tar.xz",
		fields: object{"source_subdir": "build/cmake", "options": []string{"ZSTD_BUILD_PROGRAMS OFF"}},
		header: "zstd.h",
		check:  `!ZSTD_isError(ZSTD_compress(new char[99], 99, "a", 1, 1)) && ZSTD_freeDCtx(ZSTD_createDCtx()) == 0`,
	},
	"yaml-cpp": {
		file:   "debian/yaml-cpp.tar.xz",
		fields: object{"patches": []string{"cstdint.patch"}},
		header: "yaml-cpp/yaml.h",
		check:  `YAML::Load("a: 2")["a"].as<int>() == 2`,
	},
	"expat": {
		file:   "debian/expat.tar.gz",
		fields: object{"source_subdir": "expat"},
		header: "expat.h",
		check:  `XML_Parse(XML_ParserCreate(nullptr), "<a/>", 4, 1) == XML_STATUS_OK`,
	},
	"benchmark": {
		file:   "google/benchmark/archive/v1.7.1.tar.gz",
		fields: object{"options": []string{"BENCHMARK_ENABLE_TESTING OFF"}},
		header: "benchmark/benchmark.h",
		check:  "benchmark::CPUInfo::Get().num_cpus > 0",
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

// The libraries share one project, so that one run of Bazel builds them all.
func TestRealLibraries(t *testing.T) {
	mirror := filepath.Join(toolsDir(), "sources")
	host := testhost.Serve(t, mirror)
	manifest := object{}
	files := tree{".patch/zlib/no-resources.patch": zlibPatch, ".patch/yaml-cpp/cstdint.patch": yamlPatch}
	build := []string{`load("@rules_cc//cc:defs.bzl", "cc_test")`}
	for key, lib := range libraries {
		if !lib.runsInCI && !*runAll {
			continue
		}
		archive, err := os.ReadFile(filepath.Join(mirror, lib.file))
		skipIfMissing(t, lib.file, err)
		url := host.HTTP + "/" + lib.file
		manifest[key] = withFields(lib.fields, object{"url": url, "version": "1", "hash": sha512Of(archive)})
		files[key+".cc"] = fmt.Sprintf(`#include <string>
#include <%s>
int main() { return %s ? 0 : 1; }
`, lib.header, lib.check)
		build = append(build, `cc_test(name = "`+key+`", srcs = ["`+key+`.cc"], deps = ["@`+key+`"], size = "small")`)
	}
	files["cpmfile.json"] = toJSON(t, manifest)
	files["BUILD.bazel"] = strings.Join(build, "\n")
	p := newBazelProject(t, files)
	p.lockstep(t, "lock").ok(t)
	keys := slices.Sorted(maps.Keys(manifest))
	p.lockstep(t, append([]string{"targets"}, keys...)...).ok(t)
	p.lockstep(t, "check", "--locked").ok(t)
	for name, text := range sources(t, filepath.Join(p.dir, "third_party")) {
		assert.NotContains(t, text, p.cache, name)
	}
	p.assertBuildifierAccepts(t)

	output := p.bazel(t, bzlmod, "test", "--keep_going", "//:all").ok(t).output
	assert.Equal(t, len(keys), strings.Count(output, " PASSED in "))
	p.verify(t).ok(t)
}
