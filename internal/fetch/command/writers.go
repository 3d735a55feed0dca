package command

import (
	"bytes"
	"strings"
)

// Output is bounded, since a server can make git print without end.
const (
	maxStderrBytes = 1 << 20
	maxRecordBytes = 64 << 10
)

// A cappedBuffer keeps the start of a program's standard error, and discards the rest.
type cappedBuffer struct{ strings.Builder }

func (b *cappedBuffer) Write(data []byte) (int, error) {
	b.Builder.Write(data[:min(len(data), maxStderrBytes-b.Len())])
	return len(data), nil
}

// A recordSplitter is the writer behind [Command.Scan]. It keeps only the start of a record that is too long.
type recordSplitter struct {
	end   byte
	visit func(string) error
	// stop ends the program.
	stop func()

	// record is the part of the current record that has arrived.
	record []byte
	// err is the first error from visit.
	err error
}

func (s *recordSplitter) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0 && s.err == nil; {
		part, after, ended := bytes.Cut(rest, []byte{s.end})
		room := maxRecordBytes - len(s.record)
		s.record = append(s.record, part[:min(len(part), room)]...)
		rest = after
		if ended {
			s.err = s.visit(string(s.record))
			s.record = s.record[:0]
		}
	}
	if s.err != nil {
		s.stop()
	}
	return len(data), s.err
}
