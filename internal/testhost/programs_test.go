package testhost

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

// An ending records how a test would have ended.
type ending struct {
	testing.TB
	skipped, failed string
}

func (e *ending) Skipf(format string, args ...any)  { e.skipped = fmt.Sprintf(format, args...) }
func (e *ending) Fatalf(format string, args ...any) { e.failed = fmt.Sprintf(format, args...) }

func TestNeedPrograms(t *testing.T) {
	dir := t.TempDir()
	Tree{"patch*": ""}.Write(t, dir)
	t.Setenv("PATH", dir)
	for _, c := range []struct{ name, ci, program, skipped, failed string }{
		{name: "it is there", program: "patch", failed: "^$"},
		{name: "it is there in CI", ci: "true", program: "patch", failed: "^$"},
		{name: "it is missing", program: "git", skipped: "git is missing", failed: "^$"},
		{name: "it is missing in CI", ci: "true", program: "git", failed: "^git is missing, .* CI is set"},
		{name: "CI does not install it", ci: "true", program: "clang", skipped: "clang is missing", failed: "^$"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Setenv("CI", c.ci)
			got := &ending{TB: t}
			NeedPrograms(got, c.program)
			assert.Equal(t, c.skipped, got.skipped)
			assert.Regexp(t, c.failed, got.failed)
		})
	}
}
