package fetch

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// An end-to-end test holds the usual kinds of patch against real Bazel. These are the odd ones.
func TestPatchAsBazel(t *testing.T) {
	const header = "--- a/f\n+++ b/f\n"
	for _, c := range []struct{ name, before, patch, want, fault string }{
		{name: "at another line", before: "0\na\nb\n", patch: header + "@@ -1,2 +1,2 @@\n a\n-b\n+c\n", want: "0\na\nc\n"},
		{name: "the later of two places", before: "a\n0\na\n", patch: header + "@@ -2 +2 @@\n-a\n+b\n", want: "a\n0\nb\n"},
		{name: "a bare empty line", before: "\na\n", patch: header + "@@ -1,2 +1,2 @@\n\n-a\n+b\n", want: "\nb\n"},
		{name: "an insertion is a line early", before: "a\n", patch: header + "@@ -1,0 +2 @@\n+b\n", want: "b\na\n"},
		{name: "another new name", before: "a\n", patch: "--- a/f\n+++ b/f.new\n@@ -1 +1 @@\n-a\n+b\n", want: "b\n"},
		{name: "another old name", before: "a\n", patch: "--- a/f.orig\n+++ b/f\n@@ -1 +1 @@\n-a\n+b\n", want: "b\n"},
		{name: "binary", before: "a", patch: "diff --git a/f b/f\nindex 1..2\nGIT binary patch\nliteral 0\n", want: "a"},
		{name: "fuzz", before: "a\nb\n", patch: header + "@@ -1,2 +1,2 @@\n x\n-b\n+c\n", fault: "does not fit"},
		{name: "cut short", before: "a\n", patch: header + "@@ -1,2 +1,2 @@\n a\n", fault: "line 4: the hunk is cut short"},
		{name: "not UTF-8", before: "a\n\xe9\n", patch: header + "@@ -1 +1 @@\n-a\n+b\n", fault: "not UTF-8"},
		{name: "through a link", patch: "--- /dev/null\n+++ b/up/g\n@@ -0,0 +1 @@\n+a\n", fault: "escapes"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			testhost.Tree{"f": c.before, "up@": ".."}.Write(t, dir)
			_, err := PatchAsBazel(dir, []byte(c.patch), 1)
			if c.fault != "" {
				require.ErrorContains(t, err, c.fault)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, testhost.Tree{"f": c.want, "up@": ".."}, testhost.ReadTree(t, dir))
		})
	}
}
