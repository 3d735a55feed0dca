package verify

import (
	"os"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

func TestASignalPutsBazelsLockBack(t *testing.T) {
	root := t.TempDir()
	before := testhost.Tree{bazelsLock: "old"}
	before.Write(t, root)
	ctx, guard := output.Watch(t.Context())
	defer guard.Close()

	restore := keepBazelsLock(ctx, workspace.Disk(root))
	self, err := os.FindProcess(os.Getpid())
	require.NoError(t, err)
	require.NoError(t, self.Signal(syscall.SIGTERM))
	<-ctx.Done()
	require.NoError(t, restore())
	testhost.Tree{bazelsLock: "new"}.Write(t, root) // as Bazel may while it stops
	guard.Wait()
	guard.CleanUp()
	assert.Equal(t, before, testhost.ReadTree(t, root))
	assert.Equal(t, "interrupted; nothing was written", guard.Summary())
}
