package message

import (
	"bytes"
	"io"
	"strings"
	"sync"
)

// A Writer hides the secrets in what is printed. Every message and listing goes through one.
// It holds a line back until its end, since a secret may be split across writes. It is safe for concurrent use.
type Writer struct {
	Out     io.Writer
	Secrets *Secrets
	// Mute, once it is closed, makes the writer drop everything. It may be nil.
	Mute <-chan struct{}

	mutex sync.Mutex
	style Style
	// pending is the start of a line.
	pending []byte
	masked  bool
}

// A Style lays out a line, which comes without its line end. A nil one leaves it as it is.
type Style func(line string) string

// SetStyle styles the lines that follow. Secrets are hidden first, since a style may split one.
func (w *Writer) SetStyle(style Style) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.style = style
}

// To returns a writer to another place, with the same secrets and style.
func (w *Writer) To(out io.Writer) *Writer {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return &Writer{Out: out, Secrets: w.Secrets, Mute: w.Mute, style: w.style}
}

// Write implements [io.Writer].
func (w *Writer) Write(data []byte) (int, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	whole := bytes.LastIndexByte(data, '\n') + 1
	if whole > 0 {
		if err := w.print(data[:whole]); err != nil {
			return 0, err
		}
	}
	w.pending = append(w.pending, data[whole:]...)
	return len(data), nil
}

// Flush prints a last line that has no end.
func (w *Writer) Flush() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if len(w.pending) == 0 {
		return nil
	}
	return w.print(nil)
}

// Masked reports whether any secret has been hidden.
func (w *Writer) Masked() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.masked
}

// print writes what is pending, and then more.
func (w *Writer) print(more []byte) error {
	text := string(w.pending) + string(more)
	w.pending = w.pending[:0]
	select {
	case <-w.Mute:
		return nil
	default:
	}
	redacted := w.Secrets.Redact(text)
	w.masked = w.masked || redacted != text
	_, err := io.WriteString(w.Out, w.style.apply(redacted))
	return err
}

// apply styles each line of a text.
func (style Style) apply(text string) string {
	if style == nil {
		return text
	}
	var out strings.Builder
	for line := range strings.Lines(text) {
		content := strings.TrimRight(line, "\r\n")
		out.WriteString(style(content) + line[len(content):])
	}
	return out.String()
}

// MaskWarning tells the user that a result is not exact, which matters if a program is to read it.
const MaskWarning = "warning: the output has " + Mask + " in place of a password or token; " +
	"move that to .netrc or a git credential helper"
