package command

import (
	"bytes"
	"strings"
)

// A server can make git print without end. Both limits are in bytes.
const (
	maxMessages = 1 << 20
	maxRecord   = 64 << 10
)

// messages keeps the start of a program's standard error.
type messages struct{ strings.Builder }

func (m *messages) Write(data []byte) (int, error) {
	m.Builder.Write(data[:min(len(data), maxMessages-m.Len())])
	return len(data), nil
}

// A splitter cuts a program's output into records, and a record that is too long short.
type splitter struct {
	end  byte
	each func(string) error
	stop func()

	record []byte
	err    error
}

func (s *splitter) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0 && s.err == nil; {
		part, after, ended := bytes.Cut(rest, []byte{s.end})
		s.record, rest = append(s.record, part[:min(len(part), maxRecord-len(s.record))]...), after
		if ended {
			s.err, s.record = s.each(string(s.record)), s.record[:0]
		}
	}
	if s.err != nil {
		s.stop()
	}
	return len(data), s.err
}
