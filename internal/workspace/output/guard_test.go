//go:build unix

package output

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// watch returns a guard, and a function that signals the test's own process and waits until the guard knows.
func watch(t *testing.T) (ctx context.Context, guard *Guard, interrupt func()) {
	ctx, guard = Watch(t.Context())
	t.Cleanup(func() { guard.Close() })
	return ctx, guard, func() {
		require.NoError(t, syscall.Kill(os.Getpid(), syscall.SIGTERM))
		<-ctx.Done()
	}
}

var twoChanges = []Change{
	{Old: File{Path: "a", Content: []byte("old")}, New: File{Path: "a", Content: []byte("new")}},
	{Old: File{Path: "sub/b", Absent: true}, New: File{Path: "sub/b", Content: []byte("new")}},
}

func TestNoWriteBeginsAfterASignal(t *testing.T) {
	root := t.TempDir()
	old := testhost.Tree{"a": "old"}
	old.Write(t, root)
	ctx, guard, interrupt := watch(t)
	assert.False(t, guard.Interrupted())
	interrupt()
	assert.ErrorIs(t, Write(ctx, root, twoChanges), context.Canceled)
	_, _, err := TempDir(ctx, root, "")
	assert.ErrorIs(t, err, context.Canceled)
	guard.Wait()
	assert.True(t, guard.Interrupted())
	assert.Equal(t, "interrupted; nothing was written", guard.Summary())
	assert.Equal(t, old, testhost.ReadTree(t, root))
}

func TestASignalDuringTheStagingChangesNothing(t *testing.T) {
	root := t.TempDir()
	ctx, guard, interrupt := watch(t)
	assert.ErrorIs(t, Whole(ctx, "written", func() error {
		interrupt()
		return write(ctx, root, twoChanges[1:])
	}), context.Canceled)
	assert.Equal(t, "interrupted; nothing was written", guard.Summary())
	assert.NoDirExists(t, filepath.Join(root, "sub"))
}

func TestAStepThatHasBegunIsAwaitedAndReported(t *testing.T) {
	root := t.TempDir()
	ctx, guard, interrupt := watch(t)
	begun := make(chan struct{})
	go func() {
		assert.NoError(t, Whole(ctx, Unseen, func() error {
			close(begun)
			<-ctx.Done()
			return Write(context.WithoutCancel(ctx), root, twoChanges)
		}))
	}()
	<-begun
	interrupt()
	guard.Wait()
	assert.Equal(t, "interrupted; all the changes in "+root+" were written", guard.Summary())
	assert.Equal(t, testhost.Tree{"a": "new", "sub/b": "new"}, testhost.ReadTree(t, root))
}

func TestSummary(t *testing.T) {
	for _, c := range []struct {
		name     string
		outcomes []Outcome
		err      error
		want     string
	}{
		{"a download", []Outcome{Unseen, Cached}, nil, "nothing was written, but finished downloads stay in the cache"},
		{"several steps", []Outcome{Cached, "a", "a", "b"}, nil, "a; b"},
		{"a step that fails", []Outcome{"a"}, errors.New("the disk is full"), "the disk is full"},
	} {
		t.Run(c.name, func(t *testing.T) {
			ctx, guard, _ := watch(t)
			for _, outcome := range c.outcomes {
				assert.Equal(t, c.err, Whole(ctx, outcome, func() error { return c.err }))
			}
			assert.Equal(t, "interrupted; "+c.want, guard.Summary())
		})
	}
}

func TestCleanUpRemovesWhatTheWorkHasLeft(t *testing.T) {
	root := t.TempDir()
	ctx, guard, interrupt := watch(t)
	Defer(ctx, func() {})()
	assert.False(t, guard.NeedsCleanUp())

	parent := filepath.Join(root, "new", "deep")
	_, err := MakeFolder(ctx, parent)
	require.NoError(t, err)
	dir, remove, err := TempDir(ctx, parent, "")
	require.NoError(t, err)
	interrupt()
	remove()
	testhost.Tree{"late": ""}.Write(t, dir) // as a program would that has yet to end
	guard.Wait()
	assert.True(t, guard.NeedsCleanUp())
	guard.CleanUp()
	assert.DirExists(t, root)
	assert.NoDirExists(t, filepath.Join(root, "new"))
}
