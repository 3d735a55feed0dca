package testhost

import (
	"os"
	"os/exec"
	"slices"
	"testing"
)

// notInCI are the programs that CI does not install. Their tests skip there too.
var notInCI = []string{"clang"}

// SkipIfMissing skips a test if err says that a program or a file is missing. In CI the test fails instead,
// so that nothing goes untested there. tools/test sums up the skips by their text.
func SkipIfMissing(t testing.TB, what string, err error) {
	t.Helper()
	switch {
	case err == nil:
	case os.Getenv("CI") == "" || slices.Contains(notInCI, what):
		t.Skipf("%s is missing", what)
	default:
		t.Fatalf("%s is missing, which is an error since CI is set; run tools/test --install: %v", what, err)
	}
}

// NeedPrograms applies SkipIfMissing to each of the programs, which must be on PATH.
func NeedPrograms(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		_, err := exec.LookPath(program)
		SkipIfMissing(t, program, err)
	}
}
