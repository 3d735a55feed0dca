package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// A package checks, links and exports others as it would their installed copies. None of them has a record.
func TestPackagesThatLinkOneAnother(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	files := readTxtar(t, "exporter.txtar")
	packages := object{}
	for _, name := range []string{"plain", "twice", "proper", "exporter"} {
		_, packages[name] = serveLibrary(t, host, name, below(files, name))
	}
	p := newProject(t, below(files, "user").With(tree{"versions.json": toJSON(t, object{"packages": packages})}))
	p.lockstep(t, "generate").ok(t)
	forEachCMake(t, func(t *testing.T, cmake string) {
		build := tempDir(t)
		log := p.configure(t, cmake, build, "-DLOCKSTEP_FORCE_BUNDLED=ON").ok(t).output
		assert.Contains(t, log, "[checks: 1, , 1, ]")
		assert.Contains(t, log, "[wrapped]")
		run(t, build, nil, cmake, "--build", ".").ok(t)
		run(t, build, nil, build+"/user").ok(t)

		assert.Contains(t, run(t, build, nil, cmake, "--install", ".", "--prefix", "prefix").ok(t).output, `[a;b\c]`)
		exported := readFile(t, build+"/prefix/lib/exporter.cmake")
		assert.Contains(t, exported, `$<1:twice::twice>;Space::Renamed;Plain::Extra;\$<LINK_ONLY:\$<1:plain::plain>>`)
		assert.NotContains(t, exported, build)

		assert.Contains(t, p.configure(t, cmake, build, "-DWRAP_FIRST=ON").ok(t).output, "[wrapped]")
	})
}

// The static library would be shared if it saw the other's BUILD_SHARED_LIBS, which its targets hide from it.
func TestASharedPackageLinksAStaticOne(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	inner, _ := serveLibrary(t, host, "inner", tree{
		"CMakeLists.txt": "cmake_minimum_required(VERSION 3.16)\nproject(inner C)\nadd_library(inner a.c)",
		"a.c":            "int count;\nint inner(void) { return ++count; }\n",
	})
	outer, _ := serveLibrary(t, host, "outer", tree{
		"CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
project(outer C)
option(BUILD_SHARED_LIBS "" ON)
find_package(inner REQUIRED)
add_library(outer a.c)
target_link_libraries(outer PRIVATE inner)`,
		"a.c": "int inner(void);\nint outer(void) { return inner(); }\n",
	})
	p := newProject(t, tree{
		"MODULE.bazel": "",
		"cpmfile.json": toJSON(t, object{"inner": inner, "outer": outer}),
		"CMakeLists.txt": `cmake_minimum_required(VERSION 3.24)
project(user C)
include(third_party/lockstep/deps.cmake)
lockstep_add(outer)`,
	})
	p.lockstep(t, "targets", "outer").ok(t)
	build := t.TempDir()
	p.configure(t, "cmake", build, "-DLOCKSTEP_FORCE_BUNDLED=ON").ok(t)
	assert.Contains(t, run(t, build, nil, "cmake", "--build", ".", "--target", "outer").ok(t).output, "libinner.a")
}
