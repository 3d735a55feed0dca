package audit

import (
	"testing"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestEditsAfterTheFetch(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "patch in the tree",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `execute_process(
COMMAND patch -p1 -i ${CMAKE_SOURCE_DIR}/a.patch WORKING_DIRECTORY ${b_SOURCE_DIR})`,
			},
			want: "differ",
		},
		{
			name: "the folder that was declared",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": clone("v1 SOURCE_DIR ${CMAKE_BINARY_DIR}/t") + `execute_process(
COMMAND git -C ${CMAKE_BINARY_DIR}/t apply ${CMAKE_SOURCE_DIR}/a.patch)`,
			},
			want: "differ",
		},
		{
			name: "a step of its own",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `ExternalProject_Add_Step(b fix
COMMAND git apply ${CMAKE_SOURCE_DIR}/a.patch WORKING_DIRECTORY <SOURCE_DIR>)`,
			},
			want: "differ",
		},
		{
			name: "the patch that Bazel has",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", `patches = ["//:a.patch"], patch_strip = 1`),
				"CMakeLists.txt": clone("v1") + `execute_process(
COMMAND git apply ${CMAKE_SOURCE_DIR}/a.patch WORKING_DIRECTORY ${b_SOURCE_DIR})`,
			},
			want: "agree",
		},
		{
			name: "the same on the first fetch",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", `patches = ["//:a.patch"], patch_strip = 1`),
				"CMakeLists.txt": clone("v1") + `if(NOT b_POPULATED)
execute_process(COMMAND git apply ${CMAKE_SOURCE_DIR}/a.patch WORKING_DIRECTORY ${b_SOURCE_DIR})
endif()`,
			},
			want: "agree",
		},
		{
			name: "the same on one platform",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", `patches = ["//:a.patch"], patch_strip = 1`),
				"CMakeLists.txt": clone("v1") + `if(WIN32)
execute_process(COMMAND git apply ${CMAKE_SOURCE_DIR}/a.patch WORKING_DIRECTORY ${b_SOURCE_DIR})
endif()`,
			},
			want: "unknown",
		},
		{
			name: "the same in a sub-folder",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", `patches = ["//:a.patch"], patch_strip = 1`),
				"CMakeLists.txt": clone("v1") + `execute_process(
COMMAND git apply ${CMAKE_SOURCE_DIR}/a.patch WORKING_DIRECTORY ${b_SOURCE_DIR}/src)`,
			},
			want: "unknown",
		},
		{
			name: "a folder that a flag names",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": clone("v1 SOURCE_DIR ${CMAKE_SOURCE_DIR}/ext/t") + `execute_process(
COMMAND git apply --directory=ext/t ${CMAKE_SOURCE_DIR}/a.patch WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})`,
			},
			want: "differ",
		},
		{
			name: "a patch from above the tree",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": clone("v1 SOURCE_DIR ${CMAKE_SOURCE_DIR}/ext/t") + `execute_process(
COMMAND git apply ${CMAKE_SOURCE_DIR}/a.patch WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})`,
			},
			want: "unknown",
		},
		{
			name: "a script that is given the tree",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `execute_process(COMMAND ${CMAKE_COMMAND} -DDIR=${b_SOURCE_DIR} -P fix.cmake)`,
			},
			want: "unknown",
		},
		{
			name: "a patch in an unknown folder",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `execute_process(COMMAND git apply ${P} WORKING_DIRECTORY ${D})`,
			},
			want: "unknown",
		},
		{
			name: "a script for patching",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `execute_process(COMMAND python3 tools/apply_patches.py)`,
			},
			want: "unknown",
		},
		{
			name: "sed",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `FetchContent_GetProperties(b SOURCE_DIR d)
execute_process(COMMAND sed -i s/a/b/ ${d}/x.h)`,
			},
			want: "unknown",
		},
		{
			name: "a file that is written",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `file(WRITE ${CMAKE_BINARY_DIR}/_deps/b-src/x.h "")`,
			},
			want: "unknown",
		},
		{
			name: "a file that is copied",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `execute_process(COMMAND ${CMAKE_COMMAND} -E copy x.h ${b_SOURCE_DIR})`,
			},
			want: "unknown",
		},
		{
			name: "a script in the tree",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `execute_process(COMMAND ./fix WORKING_DIRECTORY ${b_SOURCE_DIR}/src)`,
			},
			want: "unknown",
		},
		{
			name: "what leaves the sources alone",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `file(COPY b/CMakeLists.txt DESTINATION ${b_SOURCE_DIR})
file(COPY ${b_SOURCE_DIR}/x.h DESTINATION out)
execute_process(COMMAND ./configure COMMAND git describe WORKING_DIRECTORY ${b_SOURCE_DIR})
execute_process(COMMAND git apply --check ${P})
execute_process(COMMAND patchelf ${A} COMMAND stamp --patch ${VERSION_PATCH})`,
			},
			want: "agree",
		},
		{
			name: "a patch for the project's own files",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `execute_process(COMMAND git apply ${P} WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})`,
			},
			want: "agree",
		},
		{
			name: "a patch for another dependency",
			files: testhost.Tree{
				"WORKSPACE": tag("v1", ""),
				"CMakeLists.txt": clone("v1") + `CPMAddPackage(gh:acme/alder@1)
execute_process(COMMAND git apply ${P} WORKING_DIRECTORY ${D}/alder)`,
			},
			want: "CMake only, agree",
		},
	})
}

func TestAPatchAmongOtherChanges(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "against an untouched tree",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1 <P>/a.patch COMMAND ./fix"),
			},
			want: "differ",
		},
		{
			name: "against a patched tree",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", `patches = ["//:a.patch"], patch_strip = 1`),
				"CMakeLists.txt": clone("v1 <P>/b.patch COMMAND ./fix"),
			},
			want: "unknown",
		},
		{
			name: "that may be undone",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1 <P>/a.patch COMMAND git stash"),
			},
			want: "unknown",
		},
		{
			name: "that may follow a URL",
			files: testhost.Tree{
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": `FetchContent_Declare(b URL <REPO>/archive/v1.zip ${MORE})`,
			},
			want: "unknown",
		},
	})
}
