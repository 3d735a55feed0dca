package store

import (
	"io"
	"log"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/cwriter"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

// A Display shows lines of progress and, on a terminal, a bar for each download. It is safe for concurrent use.
type Display struct {
	// Logger's Printf shows one line.
	*log.Logger
	bars *mpb.Progress // nil unless the output is a terminal
	// secrets are hidden in what goes to bars.
	secrets *message.Secrets
}

// NewDisplay starts a display. Nothing else may write to out until Close.
func NewDisplay(out io.Writer) *Display {
	// The bars need the terminal itself, so secrets are hidden on the way to them.
	console, ok := out.(*message.Writer)
	if !ok || !cwriter.New(console.Out).IsTerminal() || os.Getenv("TERM") == "dumb" {
		return &Display{Logger: log.New(out, "", 0)}
	}
	bars := mpb.New(mpb.WithOutput(console.Out), mpb.WithWidth(30))
	return &Display{Logger: log.New(console.To(bars), "", 0), bars: bars, secrets: console.Secrets}
}

// Close clears the bars.
func (d *Display) Close() {
	if d.bars != nil {
		d.bars.Wait()
	}
}

// Doing says what is being done for a package. On a terminal the line goes when the caller calls done.
func (d *Display) Doing(name, what string) (done func()) {
	if d.bars == nil {
		d.Printf("%s: %s", name, what)
		return func() {}
	}
	line := d.secrets.Redact(name + ": " + what)
	bar := d.bars.MustAdd(0, mpb.NopStyle().Build(), mpb.PrependDecorators(decor.Name(line)))
	return func() { bar.Abort(true) }
}

// Count shows how many of some steps are done: as a bar on a terminal, and else as a line every few seconds and at
// the end. The caller calls step after each one, from any goroutine, and then stop.
func (d *Display) Count(name string, total int) (step, stop func()) {
	if d.bars != nil {
		bar := d.bars.AddBar(int64(total), mpb.BarRemoveOnComplete(),
			mpb.PrependDecorators(decor.Name(name, decor.WCSyncSpaceR)),
			mpb.AppendDecorators(decor.CountersNoUnit("%d of %d")))
		return bar.Increment, func() { bar.Abort(true) }
	}
	var mutex sync.Mutex
	shown := time.Now()
	done := 0
	step = func() {
		mutex.Lock()
		defer mutex.Unlock()
		done++
		if done == total || time.Since(shown) > countInterval {
			shown = time.Now()
			d.Printf("%s: %d of %d", name, done, total)
		}
	}
	return step, func() {}
}

// countInterval is the least time between two lines of a count.
const countInterval = 5 * time.Second

// Track returns a reader that shows how much of body has been read, and a function
// that the caller must call to remove the bar. A size that is not known is negative.
func (d *Display) Track(name string, size int64, body io.Reader) (io.Reader, func()) {
	if d.bars == nil {
		return body, func() {}
	}
	bar := d.bars.AddBar(size, mpb.BarRemoveOnComplete(),
		mpb.PrependDecorators(decor.Name(d.secrets.Redact(name), decor.WCSyncSpaceR)),
		mpb.AppendDecorators(decor.Current(decor.SizeB1024(0), "% .1f")))
	return bar.ProxyReader(body), func() { bar.Abort(true) }
}
