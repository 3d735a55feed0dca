package compare

import (
	"testing"

	"github.com/stretchr/testify/assert"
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
			assert.Equal(t, c.want, c.remedy(&unit{language: languageCXX}, difference{cause: c.cause}))
		})
	}
}
