package compare

import (
	"encoding/json"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/resolver"
)

func TestRemedies(t *testing.T) {
	define := func(inCMake, inBazel string) cause { return defineDiffers("A", [2]string{inCMake, inBazel}) }
	type cache = map[string]string
	for name, c := range map[string]struct {
		cause cause
		adviser
		want string
	}{
		"a define in the flags of the only language": {
			cause:   define("A", ""),
			adviser: adviser{cache: cache{"CMAKE_CXX_FLAGS": "-O1 -D A=1"}},
			want:    "Give Bazel --copt=-DA, or take it out of CMAKE_CXX_FLAGS.",
		},
		"in those of one of two": {
			cause:   define("A=b c", ""),
			adviser: adviser{cache: cache{"CMAKE_CXX_FLAGS": `"-DA=b c"`, "CMAKE_C_FLAGS": ""}},
			want:    "Give Bazel --cxxopt='-DA=b c', or take it out of CMAKE_CXX_FLAGS.",
		},
		"a flag in those of both": {
			cause:   cause{kind: FlagsDiffer, given: [2]wordList{listOf("-fwrapv")}},
			adviser: adviser{cache: cache{"CMAKE_CXX_FLAGS": "-fwrapv", "CMAKE_C_FLAGS": "-fwrapv"}},
			want:    "Give Bazel --copt=-fwrapv, or take it out of CMAKE_C_FLAGS and CMAKE_CXX_FLAGS.",
		},
		"a target's define": {
			cause:   define("A", ""),
			adviser: adviser{cache: cache{"CMAKE_CXX_FLAGS": "-DAB", "CMAKE_C_FLAGS": "-DA"}},
			want:    "Give Bazel's rule -DA, or take it out of CMake's build.",
		},
		"two values": {
			cause:   define("A=2", "A"),
			adviser: adviser{cache: cache{"CMAKE_CXX_FLAGS": "-DA=2"}},
			want:    "Give Bazel -DA=2 in place of -DA, or make the opposite change in CMAKE_CXX_FLAGS.",
		},
		"Bazel's define, with no build type": {
			cause: define("", "A"),
			want:  "Give CMake's target -DA, or take it out of Bazel's build. " + buildTypeHint,
		},
		"with one": {
			cause:   define("", "A"),
			adviser: adviser{buildType: "Debug"},
			want:    "Give CMake's target -DA, or take it out of Bazel's build.",
		},
		"an unknown cause": {cause: unknownCause, want: buildTypeHint},
		"two compilers":    {cause: cause{kind: CompilersDiffer}},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, c.want, c.remedy(&unit{library: &library{}, language: languageCXX}, difference{cause: c.cause}))
		})
	}
}

func TestOptionRemedies(t *testing.T) {
	pkg := &Package{Package: &plan.Package{Package: resolver.Package{Name: "oak"}}, CMakeDir: t.TempDir()}
	pkg.Records = []*buildfile.Record{{Rules: []buildfile.Rule{{Lists: map[string][]string{"defines": {"DEFAULT"}}}}}}
	testhost.Tree{"CMakeLists.txt": `option(PLAIN "" OFF)`}.Write(t, pkg.CMakeDir)
	var target probe.Target
	require.NoError(t, json.Unmarshal([]byte(`{
		"backtraceGraph": {
			"commands": ["add_compile_definitions", "target_link_libraries"],
			"files": ["CMakeLists.txt", "`+pkg.CMakeDir+`/CMakeLists.txt"],
			"nodes": [{"file": 0}, {"file": 0, "command": 0}, {"file": 0, "command": 1}, {"file": 1, "command": 0}]},
		"compileGroups": [{"defines": [
			{"define": "MINE", "backtrace": 1}, {"define": "CACHED", "backtrace": 2}, {"define": "OWN=2", "backtrace": 3}]}]
	}`), &target))
	build := CMakeBuild{model: &probe.Model{Targets: map[string]*probe.Target{"a": &target}}}
	build.model.Folders = []probe.Folder{{Source: t.TempDir()}}
	a := adviser{buildType: "Debug", definers: build.definers(newAtlas(t.TempDir(), []*Package{pkg}, &build))}
	a.cache = map[string]string{"CACHED": "ON", "MINE": "ON", "DEFAULT": "OFF"}
	remedy := func(inCMake, inBazel string) string {
		d := difference{cause: defineDiffers(leadingName(inCMake+inBazel), [2]string{inCMake, inBazel})}
		return a.remedy(&unit{library: &library{pkg: pkg}, language: languageC}, d)
	}
	assert.Equal(t, "Add `# gazelle:lockstep_package oak option=\"CACHED ON\"` to the root BUILD file, "+
		"and run `lockstep targets oak`.", remedy("CACHED", ""))
	assert.Contains(t, remedy("PLAIN", ""), `oak option="PLAIN ON"`)
	assert.Contains(t, remedy("", "DEFAULT"), `oak option="DEFAULT OFF"`)
	assert.Contains(t, remedy("OWN=2", ""), `oak option="NAME VALUE"`)
	assert.Contains(t, remedy("MINE", ""), "Give Bazel's rule -DMINE")
	assert.Contains(t, remedy("", "COPT"), "Give CMake's target -DCOPT")
	pkg.Records = nil
	assert.Contains(t, remedy("CACHED", ""), "Give Bazel's rule -DCACHED")
}

func TestExtensionsRemedy(t *testing.T) {
	testhost.NeedPrograms(t, "gcc")
	remedy := func(language string, flags ...string) string {
		u := &unit{library: &library{}, language: language, dir: t.TempDir()}
		u.setFlags(u.setCompiler(append([]string{"gcc"}, flags...)))
		w := &worker{ctx: t.Context(), answers: new(sync.Map)}
		return w.extensionsRemedy(u)
	}
	const inCXX = "put set(CMAKE_CXX_EXTENSIONS OFF) before CMake adds the packages, and give Bazel --cxxopt=-std=c++17."
	assert.Contains(t, remedy(languageCXX, "-std=gnu++17"), inCXX)
	assert.Contains(t, remedy(languageCXX, "-std=c++17"), inCXX)
	assert.Regexp(t, `set\(CMAKE_C_EXTENSIONS OFF\) .* --conlyopt=-std=c11\..* -std=gnu11 `,
		remedy(languageC, "-std=gnu11"))
	assert.Regexp(t, `set\(CMAKE_C_STANDARD \d\d\) and set\(CMAKE_C_EXTENSIONS OFF\)`, remedy(languageC))
}
