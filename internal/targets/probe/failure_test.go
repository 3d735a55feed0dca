package probe

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFirstError(t *testing.T) {
	for _, c := range []struct {
		name, log string
		want      cmakeError
	}{
		{
			name: "in a module that the package calls",
			log: `noise
CMake Error at /cmake/FindOak.cmake:3 (message):
  Could NOT find Oak

Call Stack (most recent call first):
  /tree/cmake/deps.cmake:7 (find_package)
  /tree/CMakeLists.txt:20 (include)

CMake Error at /tree/CMakeLists.txt:30 (message):
  A later error`,
			want: cmakeError{
				text:   []string{"Could NOT find Oak"},
				places: []place{{"/tree/cmake/deps.cmake", 7}, {"/tree/CMakeLists.txt", 20}},
			},
		},
		{
			name: "with no place",
			log:  "\x1b[31mCMake Error: a cycle\x1b(B\x1b[0m\r\nCMake Generate step failed.",
			want: cmakeError{text: []string{"CMake Error: a cycle"}},
		},
		{
			name: "long",
			log:  "CMake Error at /tree/a.cmake:1 (message):\n" + strings.Repeat("  x\n", 99),
			want: cmakeError{
				text:   strings.Fields(strings.Repeat("x ", maxErrorLines) + "..."),
				places: []place{{"/tree/a.cmake", 1}},
			},
		},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, firstError(c.log, "/tree")) })
	}
}

func TestRelatedOptions(t *testing.T) {
	failure := cmakeError{
		text:   []string{"Could not find libElm; see OAK_NAMED"},
		places: []place{{"/tree/tests/CMakeLists.txt", 1}},
	}
	related := []option{
		{name: "OAK_NAMED"}, {name: "OAK_USE_ELM", on: true}, {name: "OAK_DISABLE_ELM"}, {name: "OAK_BUILD_TESTS", on: true},
	}
	others := []option{{name: "OAK_ELM_EXTRAS"}, {name: "OAK_USE_YEW", on: true}, {name: "_", on: true}}
	assert.Equal(t, related, relatedOptions(append(others, related...), failure, Package{Key: "oak", Dir: "/tree"}))
}

func TestAnErrorThatNamesNothingGetsARemedy(t *testing.T) {
	hidden := []Hidden{{SystemPackage, "Elm"}, {SystemPackage, "libyew"}}
	advice := hiddenAdvice("oak", hidden, cmakeError{text: []string{"A required package was not found"}})
	want := []string{"These were hidden from it, libyew last of all: Elm, libyew", hidden[1].Remedy("oak")}
	assert.Equal(t, want, advice)
}

func TestOptionsAreGuessesWithTheirDescriptions(t *testing.T) {
	build := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(build, "CMakeCache.txt"), []byte(`//Bring your own elm,
// with no search
OAK_OWN_ELM:BOOL=OFF

//[Deprecated; set ELM_ROOT]
OAK_OLD_ELM:BOOL=OFF

//Build the deprecated functions
OAK_LEGACY:BOOL=ON

OAK_PLAIN:BOOL=ON
`), 0o666))
	advice := optionAdvice("oak", readOptions(build))
	assert.Contains(t, advice[0], "As a guess")
	assert.Equal(t, []string{
		`  # gazelle:lockstep_package oak option="OAK_OWN_ELM ON"`,
		"    OAK_OWN_ELM: Bring your own elm, with no search",
		`  # gazelle:lockstep_package oak option="OAK_LEGACY OFF"`,
		"    OAK_LEGACY: Build the deprecated functions",
		`  # gazelle:lockstep_package oak option="OAK_PLAIN OFF"`,
	}, advice[2:])
}
