package srctree

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestLFSPointers(t *testing.T) {
	// git-lfs wrote this for a file that holds "a\n".
	const pointer = "version https://git-lfs.github.com/spec/v1\n" +
		"oid sha256:87428fc522803d31065e7bce3cf03fe475096631e5e07bbd7a0fde60c4cf25c7\nsize 2\n"
	assert.Equal(t, pointer, string(LFSPointer([]byte("a\n"))))

	files := testhost.Tree{"data/a.bin": pointer, "data/b.bin": "content", "link@": "data/a.bin"}
	for _, c := range []struct {
		name, attributes string
		want             []string
	}{
		{name: "with the filter", attributes: "*.bin filter=lfs -text\n", want: []string{"data/a.bin"}},
		{name: "with no filter", attributes: "*.bin -text\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			files.With(testhost.Tree{"data/.gitattributes": c.attributes}).Write(t, dir)
			listing, err := List(dir)
			require.NoError(t, err)
			assert.Equal(t, c.want, listing.LFSPointers(os.DirFS(dir)))
		})
	}
}
