package fetch

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// Whatever the patch, a prediction names only files of the tree, and each is deleted or is text.
func FuzzPredict(f *testing.F) {
	f.Add("--- a/a.txt\n+++ b/a.txt\n@@ -1,2 +1,2 @@\n one\n-two\n+2\n")
	f.Add("diff --git a/b b/b\nnew file mode 100644\n--- /dev/null\n+++ b/b\n@@ -0,0 +1 @@\n+b\n")
	f.Add("--- /dev/null\n+++ b/../b\n@@ -0,0 +1 @@\n+b\n")
	f.Add(`diff --git a/l b/l
new file mode 120000
--- /dev/null
+++ b/l
@@ -0,0 +1 @@
+../x
\ No newline at end of file
`)
	dir := f.TempDir()
	testhost.Tree{"a.txt": "one\ntwo\n"}.Write(f, dir)
	f.Fuzz(func(t *testing.T, patch string) {
		refusal := checkPaths([]byte(patch))
		for file, content := range Predict(dir, []byte(patch)) {
			assert.True(t, strings.HasPrefix(file, dir+string(filepath.Separator)), file)
			assert.True(t, content == nil || isPlainText(content))
			assert.False(t, LacksContext([]byte(patch)))
			if !strings.Contains(patch, "..") && !strings.Contains(patch, "120000") {
				assert.NoError(t, refusal)
			}
		}
	})
}
