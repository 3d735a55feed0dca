package output

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// ErrInterrupted is the cause with which a [Guard] cancels its context.
var ErrInterrupted = errors.New("interrupted")

// A Guard lets a signal end the process at any moment with nothing half written, even if the work pays no heed to
// its context. The work runs each lasting change through [Whole], and leaves each cleanup with [Defer]. They find
// the guard in the context, and also work with none.
type Guard struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	// arrived is never read, so it keeps the first signal.
	arrived chan os.Signal
	wake    chan os.Signal

	// steps counts the steps that are under way. It grows only under mutex, and from zero only before the signal.
	steps sync.WaitGroup

	mutex sync.Mutex
	// cleanups are those that have not run, oldest first.
	cleanups []*func()
	outcomes []string
	isCached bool
}

type guardKey struct{}

// StopSignals returns the signals that ask a run to stop. A hangup is one unless it is ignored, as under nohup.
func StopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}

// Watch catches the [StopSignals] until [Guard.Close]. The first cancels the context that it returns.
func Watch(ctx context.Context) (context.Context, *Guard) {
	g := &Guard{arrived: make(chan os.Signal, 1), wake: make(chan os.Signal, 1)}
	g.ctx, g.cancel = context.WithCancelCause(context.WithValue(ctx, guardKey{}, g))
	signal.Notify(g.arrived, StopSignals()...)
	signal.Notify(g.wake, StopSignals()...)
	go func() {
		if _, isSignal := <-g.wake; isSignal {
			g.cancel(ErrInterrupted)
		}
	}()
	return g.ctx, g
}

// guardOf returns the context's guard, or else one that no signal reaches.
func guardOf(ctx context.Context) *Guard {
	if g, found := ctx.Value(guardKey{}).(*Guard); found {
		return g
	}
	return &Guard{ctx: context.Background()}
}

// Close gives the signals their usual effect again, and reports whether one has come.
func (g *Guard) Close() (isInterrupted bool) {
	signal.Stop(g.arrived)
	signal.Stop(g.wake)
	close(g.wake)
	return len(g.arrived) > 0
}

// Interrupted reports whether a signal has come, even one that has yet to cancel the context.
func (g *Guard) Interrupted() bool {
	// Stop returns only when each signal that the process has got is in its channels.
	flush := make(chan os.Signal, 1)
	signal.Notify(flush, os.Interrupt)
	signal.Stop(flush)
	if len(g.arrived) > 0 {
		g.cancel(ErrInterrupted)
	}
	return errors.Is(context.Cause(g.ctx), ErrInterrupted)
}

// An Outcome is a clause that tells the user of an interrupted run what a finished step has changed.
type Outcome string

const (
	// Unseen is for a step that leaves nothing that matters to the user.
	Unseen Outcome = ""
	// Cached is for a step that adds a download to the cache.
	Cached Outcome = "finished downloads stay in the cache"
)

// Whole runs a step that a signal must not cut short. If ctx is done it returns that error, and does not begin.
// The step must not wait for anything but the disk, so it must not print. To call Whole itself, it passes
// on a context from [context.WithoutCancel].
func Whole(ctx context.Context, outcome Outcome, step func() error) error {
	g := guardOf(ctx)
	isSeen := outcome != Unseen && outcome != Cached
	if isSeen && g.arrived != nil {
		g.Interrupted()
	}
	if err := g.begin(ctx); err != nil {
		return err
	}
	defer g.steps.Done()
	err := step()

	g.mutex.Lock()
	defer g.mutex.Unlock()
	switch {
	case !isSeen:
		g.isCached = g.isCached || outcome == Cached
	case err == nil:
		g.outcomes = append(g.outcomes, string(outcome))
	case !errors.Is(err, context.Canceled):
		g.outcomes = append(g.outcomes, err.Error())
	}
	return err
}

// begin counts a step as under way, unless ctx is done.
func (g *Guard) begin(ctx context.Context) error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	err := ctx.Err()
	if err == nil {
		g.steps.Add(1)
	}
	return err
}

// Defer returns a function that runs cleanup, which the caller must call. After a signal that function does
// nothing, and [Guard.CleanUp] runs cleanup instead, when no other program can still be writing.
func Defer(ctx context.Context, cleanup func()) func() {
	g := guardOf(ctx)
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.cleanups = append(g.cleanups, &cleanup)
	return func() {
		if g.begin(g.ctx) != nil {
			return
		}
		defer g.steps.Done()
		cleanup()
		if g.ctx.Err() == nil { // Else a program may have written more meanwhile.
			g.mutex.Lock()
			defer g.mutex.Unlock()
			g.cleanups = slices.DeleteFunc(g.cleanups, func(other *func()) bool { return other == &cleanup })
		}
	}
}

// Wait returns when the steps that began before the signal have ended. The context must be done.
func (g *Guard) Wait() {
	_ = g.begin(g.ctx) // It fails, but only after any step that has just been let in is counted.
	g.steps.Wait()
}

// NeedsCleanUp reports whether [Guard.CleanUp] has anything to do.
func (g *Guard) NeedsCleanUp() bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return len(g.cleanups) > 0
}

// CleanUp runs the cleanups that are left, newest first. It follows [Guard.Wait].
func (g *Guard) CleanUp() {
	g.mutex.Lock()
	cleanups := slices.Clone(g.cleanups)
	g.mutex.Unlock()
	for _, cleanup := range slices.Backward(cleanups) {
		(*cleanup)()
	}
}

// Summary returns the last line of an interrupted run, which says what it has written. It follows [Guard.Wait].
func (g *Guard) Summary() string {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	switch {
	case len(g.outcomes) > 0:
		return "interrupted; " + strings.Join(slices.Compact(slices.Clone(g.outcomes)), "; ")
	case g.isCached:
		return "interrupted; nothing was written, but " + string(Cached)
	}
	return "interrupted; nothing was written"
}
