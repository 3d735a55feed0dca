package store

import (
	"io"
	"log"
	"os"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/cwriter"
	"github.com/vbauerster/mpb/v8/decor"
)

// A Display shows lines of progress and, on a terminal, a bar for each download. It is safe for concurrent use.
type Display struct {
	// Logger's Printf shows one line.
	*log.Logger
	bars *mpb.Progress // nil unless the output is a terminal
}

// NewDisplay starts a display. Nothing else may write to out until Close.
func NewDisplay(out io.Writer) *Display {
	if !cwriter.New(out).IsTerminal() || os.Getenv("TERM") == "dumb" {
		return &Display{Logger: log.New(out, "", 0)}
	}
	bars := mpb.New(mpb.WithOutput(out), mpb.WithWidth(30))
	return &Display{Logger: log.New(bars, "", 0), bars: bars}
}

// Close clears the bars.
func (d *Display) Close() {
	if d.bars != nil {
		d.bars.Wait()
	}
}

// Track returns a reader that shows how much of body has been read, and a function
// that the caller must call to remove the bar. A size that is not known is negative.
func (d *Display) Track(name string, size int64, body io.Reader) (io.Reader, func()) {
	if d.bars == nil {
		return body, func() {}
	}
	bar := d.bars.AddBar(size, mpb.BarRemoveOnComplete(),
		mpb.PrependDecorators(decor.Name(name, decor.WCSyncSpaceR)),
		mpb.AppendDecorators(decor.Current(decor.SizeB1024(0), "% .1f")))
	return bar.ProxyReader(body), func() { bar.Abort(true) }
}
