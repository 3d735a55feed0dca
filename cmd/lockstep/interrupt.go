package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

const (
	// echoTime is how long more signals count as the first. Programs such as timeout send
	// one to the process, and then another to its group.
	echoTime = 100 * time.Millisecond
	// patience is how long an interrupted run waits for something that may never end.
	patience = 100 * time.Millisecond
)

// untilInterrupted runs work, which does all the printing, and returns its exit status.
// After a signal it returns without the work, which may be busy or blocked. The caller must then exit.
func untilInterrupted(c console, work func(context.Context) int) int {
	ctx, guard := output.Watch(context.Background())
	lastLine := &message.Writer{Out: c.err.Out, Secrets: c.secrets}
	// What interrupted work has to say is not true: it takes the signal for faults.
	c.out.Mute = ctx.Done()
	c.err.Mute = ctx.Done()

	var status int
	done := inBackground(func() { status = work(ctx) })
	select {
	case <-done:
		if !guard.Interrupted() {
			return status
		}
	case <-ctx.Done():
	}

	go exitOnNextSignal()
	signal.Ignore(syscall.SIGPIPE) // The same Ctrl-C may have ended the reader of the output.
	guard.Wait()
	command.EndAll()
	if guard.NeedsCleanUp() {
		waitBriefly(done) // Work that goes on could make a temporary folder again.
		guard.CleanUp()
	}
	summary := guard.Summary()
	if c.errTerminal.exists() {
		summary = "\n" + summary // The terminal has echoed "^C".
	}
	waitBriefly(inBackground(func() { fmt.Fprintln(lastLine, summary) })) // Its pipe may be full.
	return statusBadInput
}

// exitOnNextSignal ends the process at once if the user insists.
func exitOnNextSignal() {
	time.Sleep(echoTime)
	next := make(chan os.Signal, 1)
	signal.Notify(next, output.StopSignals()...)
	<-next
	os.Exit(statusBadInput)
}

// inBackground starts work, and returns a channel that is closed when it has ended.
func inBackground(work func()) <-chan struct{} {
	done := make(chan struct{})
	go func() {
		work()
		close(done)
	}()
	return done
}

func waitBriefly(done <-chan struct{}) {
	select {
	case <-done:
	case <-time.After(patience):
	}
}

// commit writes changes to the project, and then runs afterWrite. No signal comes between the two.
func (r *run) commit(changes []output.Change) error {
	if r.afterWrite == nil {
		return output.Write(r.ctx, string(r.project.Disk), changes)
	}
	return output.Whole(r.ctx, output.Unseen, func() error {
		if err := output.Write(r.ctx, string(r.project.Disk), changes); err != nil {
			return err
		}
		return r.afterWrite(context.WithoutCancel(r.ctx))
	})
}
