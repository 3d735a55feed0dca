package targets

import (
	"log"
	"sync"
)

// progress prints the lines of parallel jobs in the order in which the jobs began, so that every run prints alike.
// The earliest job that is at work prints at once, and the others' lines wait for it.
type progress struct {
	out   *log.Logger
	mutex sync.Mutex
	// pending are the jobs whose lines are not all printed, the earliest first.
	pending []*jobLines
	// printed keeps a line from coming twice, as when two jobs configure one dependency.
	printed map[string]bool
}

// jobLines is the writer for one job's progress. Each write is one line.
type jobLines struct {
	progress *progress
	held     []string
	isClosed bool
}

func newProgress(out *log.Logger) *progress {
	return &progress{out: out, printed: map[string]bool{}}
}

// open returns the writer for the next job, which the caller must close.
func (p *progress) open() *jobLines {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	lines := &jobLines{progress: p}
	p.pending = append(p.pending, lines)
	return lines
}

func (l *jobLines) Write(line []byte) (int, error) {
	l.progress.change(func() { l.held = append(l.held, string(line)) })
	return len(line), nil
}

func (l *jobLines) close() {
	l.progress.change(func() { l.isClosed = true })
}

// change applies a change to one job's lines, and prints all that need wait no longer.
func (p *progress) change(apply func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	apply()
	for len(p.pending) > 0 {
		first := p.pending[0]
		for _, line := range first.held {
			if !p.printed[line] {
				p.printed[line] = true
				p.out.Print(line)
			}
		}
		first.held = nil
		if !first.isClosed {
			return
		}
		p.pending = p.pending[1:]
	}
}
