package verify

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestContentInPlaceOfAPointerNamesLFS(t *testing.T) {
	const content = "table\n"
	dir := t.TempDir()
	testhost.Tree{"table.h": content}.Write(t, dir)
	want := srctree.Item{Kind: srctree.Plain, SHA256: srctree.SHA256(srctree.LFSPointer([]byte(content)))}
	got := srctree.Item{Kind: srctree.Plain, SHA256: srctree.SHA256([]byte(content))}
	assert.Contains(t, difference(want, got, filepath.Join(dir, "table.h")), "Git LFS")
}
