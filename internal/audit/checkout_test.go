package audit

import (
	"strings"
	"testing"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

const submodule = "[submodule \"x\"]\npath = libs/fmt\nurl = <REPO>\n"

func TestWhetherCMakeUsesASubmodule(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "by its path",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "differ",
		},
		{
			name: "from its parent folder",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `add_subdirectory(libs)`,
				"libs/CMakeLists.txt": `foreach(d fmt)
add_subdirectory(${d})
endforeach()`,
			},
			want: "differ",
		},
		{
			name: "by a source file below an unknown folder",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `add_library(a ${ANYWHERE}/libs/fmt/src/os.cc)`,
			},
			want: "differ",
		},
		{
			name: "in a generator expression",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `target_include_directories(a PUBLIC $<BUILD_INTERFACE:${CMAKE_SOURCE_DIR}/libs/fmt>)`,
			},
			want: "differ",
		},
		{
			name: "perhaps, by an unknown name",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `add_subdirectory(libs/${NAME})`,
			},
			want: "unknown",
		},
		{
			name: "perhaps, through an include path",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `include_directories(libs)`,
			},
			want: "unknown",
		},
		{
			name: "perhaps, in a chore",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `add_custom_target(lint COMMAND check --skip libs/fmt)`,
			},
			want: "unknown",
		},
		{
			name: "not at all",
			files: testhost.Tree{
				".gitmodules": submodule,
				"WORKSPACE":   tag("<2>", ""),
				"CMakeLists.txt": `# add_subdirectory(libs/fmt)
add_library(a ${CMAKE_BINARY_DIR}/fmt/a.c)`,
			},
			want: "Bazel only",
		},
		{
			name: "not beside the pin that it does use",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": clone("<2>"),
			},
			want: "agree",
		},
		{
			name: "an unused one is still listed",
			files: testhost.Tree{
				".gitmodules": submodule,
			},
			want: "CMake only",
		},
	})
}

func TestBazelsUseOfACheckout(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "a local repository inside it",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      `new_local_repository(name = "a", path = __workspace_dir__ + "/libs/fmt/include")`,
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "agree",
		},
		{
			name: "a local repository against a download",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      `local_repository(name = "a", path = "libs/fmt")`,
				"CMakeLists.txt": clone("<2>"),
			},
			want: "differ",
		},
		{
			name: "a local repository elsewhere",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"WORKSPACE":      `local_repository(name = "a", path = "libs/fmt2")`,
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "CMake only",
		},
		{
			name: "an override, with a relative URL",
			files: testhost.Tree{
				".gitmodules":    strings.Replace(submodule, "<REPO>", "../other", 1),
				"MODULE.bazel":   `local_path_override(module_name = "x", path = "./libs/fmt")`,
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "agree",
		},
		{
			name: "a relative URL with an owner",
			files: testhost.Tree{
				".gitmodules":    strings.Replace(submodule, "<REPO>", "../../fmtlib/fmt.git", 1),
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "differ",
		},
		{
			name: "a label",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"app/BUILD":      `cc_binary(name = "a", deps = ["//libs/fmt:core"])`,
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "agree",
		},
		{
			name: "a glob",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"libs/BUILD":     `cc_library(name = "a", hdrs = glob(["fmt/**/*.h"]))`,
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "agree",
		},
		{
			name: "an exclusion, and a target of its name",
			files: testhost.Tree{
				".gitmodules":    submodule,
				"libs/BUILD":     `cc_library(name = "a", hdrs = glob(["**"], exclude = ["fmt/**"]), deps = [":fmt"])`,
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "CMake only",
		},
	})
}

func TestGclient(t *testing.T) {
	runProjectCases(t, []projectCase{
		{
			name: "an entry that CMake uses, and others",
			files: testhost.Tree{
				"DEPS": `vars = {"rev": "<1>", "site": Str("https://github.com")}
deps = {
  "me/libs/fmt": {"url": "{site}/fmtlib/fmt.git" + "@" + Var("rev"), "condition": "checkout_linux"},
  "me/tools/gn": Var("site") + "/acme/gn@<2>",
  "me/tools/bin": {"packages": [], "dep_type": "cipd"},
}`,
				"WORKSPACE":      tag("<2>", ""),
				"CMakeLists.txt": `add_subdirectory(libs/fmt)`,
			},
			want: "differ",
		},
		{
			name: "an entry for another build",
			files: testhost.Tree{
				"DEPS":           `deps = {"libs/fmt": "<REPO>@<1>"}`,
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1"),
			},
			want: "agree",
		},
		{
			name: "a syntax error",
			files: testhost.Tree{
				"DEPS":           `deps = {"libs/fmt": `,
				"WORKSPACE":      tag("v1", ""),
				"CMakeLists.txt": clone("v1"),
			},
			want: "unknown, DEPS:2",
		},
	})
}
