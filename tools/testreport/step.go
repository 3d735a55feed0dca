package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
)

// An event is one line of "go test -json". Test is empty if it is about a whole package.
type event struct {
	Action, Package, Test, Output string
}

// A test is a test or a subtest that has started and has not ended.
type test struct {
	output strings.Builder
	// paused is true while a parallel test waits for its turn.
	paused bool
	// A test with subtests is counted only for an outcome that is its own.
	hasSubtests, subtestFailed bool
}

// A step reads the output of one command. It prints all but that of the tests which pass or skip.
type step struct {
	out    io.Writer
	result result
	// running holds the tests by package, and then by name.
	running map[string]map[string]*test
	// hasFailedTest holds the packages whose failure a test explains.
	hasFailedTest map[string]bool
	lastPrinted   time.Time
}

func newStep(out io.Writer, name string) *step {
	now := time.Now()
	return &step{
		out:           out,
		result:        result{Name: name, Started: now, Skips: map[string]int{}},
		running:       map[string]map[string]*test{},
		hasFailedTest: map[string]bool{},
		lastPrinted:   now,
	}
}

// print puts the step's name before each line. It writes once, so that another lane does not cut in.
func (s *step) print(text string) {
	if text == "" {
		return
	}
	var labelled strings.Builder
	for line := range strings.Lines(text) {
		fmt.Fprintf(&labelled, "[%s] %s\n", s.result.Name, strings.TrimSuffix(line, "\n"))
	}
	fmt.Fprint(s.out, labelled.String())
	s.lastPrinted = time.Now()
}

// follow reads lines until there are no more, and breaks each long silence.
func (s *step) follow(lines <-chan string, silence time.Duration) {
	for {
		select {
		case line, open := <-lines:
			if !open {
				return
			}
			s.read(line)
		case <-time.After(silence - time.Since(s.lastPrinted)):
			s.printProgress()
		}
	}
}

func (s *step) printProgress() {
	var names []string
	for _, tests := range s.running {
		for name, t := range tests {
			if !t.paused && !strings.Contains(name, "/") {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	now := "building or starting"
	if len(names) > 0 {
		now = "running " + strings.Join(names[:min(len(names), 3)], ", ")
	}
	s.print(fmt.Sprintf("after %s: %s; %s", time.Since(s.result.Started).Round(time.Second), s.result.counts(), now))
}

// bazelOutcome matches a target's line in the summary of "bazel test".
var bazelOutcome = regexp.MustCompile(`^(//\S+) +(?:\(.*cached\) )?(PASSED|FLAKY|SKIPPED|NO STATUS|FAILED|TIMEOUT)\b`)

func (s *step) read(line string) {
	var e event
	if json.Unmarshal([]byte(line), &e) == nil && e.Action != "" {
		if e.Test == "" {
			s.readPackageEvent(e)
		} else {
			s.readTestEvent(e)
		}
		return
	}
	s.print(line)
	if match := bazelOutcome.FindStringSubmatch(line); match != nil {
		switch match[2] {
		case "PASSED", "FLAKY":
			s.result.Passed++
		case "SKIPPED", "NO STATUS":
			s.result.Skips["Bazel did not run the target"]++
		default:
			s.result.Failed = append(s.result.Failed, match[1])
		}
	}
}

func (s *step) readPackageEvent(e event) {
	switch e.Action {
	case "output", "build-output":
		if e.Output != "PASS\n" && !strings.HasSuffix(e.Output, "[no test files]\n") {
			s.print(e.Output)
		}
	case "fail":
		s.failUnfinished(e.Package)
		if !s.hasFailedTest[e.Package] {
			s.result.Faults = append(s.result.Faults, e.Package+" did not build, or failed outside its tests")
		}
	}
}

func (s *step) readTestEvent(e event) {
	if e.Action == "run" {
		s.start(e.Package, e.Test)
		return
	}
	t := s.running[e.Package][e.Test]
	if t == nil {
		// A panic's trace may follow the end of its test.
		s.print(e.Output)
		return
	}
	switch e.Action {
	case "output":
		if !strings.HasPrefix(e.Output, "=== ") {
			t.output.WriteString(e.Output)
		}
	case "pause", "cont":
		t.paused = e.Action == "pause"
	case "pass":
		if !t.hasSubtests {
			s.result.Passed++
		}
		delete(s.running[e.Package], e.Test)
	case "skip":
		s.result.Skips[skipReason(t.output.String())]++
		delete(s.running[e.Package], e.Test)
	case "fail":
		s.fail(e.Package, e.Test, "")
	}
}

func (s *step) start(pkg, name string) {
	if s.running[pkg] == nil {
		s.running[pkg] = map[string]*test{}
	}
	for _, parent := range s.parents(pkg, name) {
		parent.hasSubtests = true
	}
	s.running[pkg][name] = &test{}
}

// parents returns the running tests that a subtest is inside.
func (s *step) parents(pkg, name string) []*test {
	var found []*test
	for i, c := range name {
		if parent := s.running[pkg][name[:i]]; c == '/' && parent != nil {
			found = append(found, parent)
		}
	}
	return found
}

// fail prints a running test's output, and ends the test.
func (s *step) fail(pkg, name, note string) {
	t := s.running[pkg][name]
	s.print(t.output.String())
	if !t.subtestFailed {
		s.result.Failed = append(s.result.Failed, pkg+" "+name+note)
	}
	for _, parent := range s.parents(pkg, name) {
		parent.subtestFailed = true
	}
	s.hasFailedTest[pkg] = true
	delete(s.running[pkg], name)
}

// failUnfinished ends the tests that a timeout, a crash or a signal cut off. Go reports no outcome for them.
func (s *step) failUnfinished(pkg string) {
	// This order has each subtest before its parent.
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(s.running[pkg]))) {
		if t := s.running[pkg][name]; t.paused {
			s.print(t.output.String())
			s.result.Skips["its package stopped before its turn"]++
		} else {
			s.fail(pkg, name, " (did not finish)")
		}
	}
	delete(s.running, pkg)
}

// finish completes the result, given how the command ended, and reports whether the step failed.
func (s *step) finish(err error) bool {
	for _, pkg := range slices.Sorted(maps.Keys(s.running)) {
		s.failUnfinished(pkg)
	}
	r := &s.result
	if err != nil && r.ok() {
		r.Faults = append(r.Faults, "the command failed: "+err.Error())
	}
	if r.ok() && r.Passed+r.skipped() == 0 {
		r.Faults = append(r.Faults, "it found no tests")
	}
	r.Took = time.Since(r.Started)
	s.print(strings.Join(r.Faults, "\n"))
	s.print(fmt.Sprintf("done in %s: %s", r.Took.Round(time.Second), r.counts()))
	return !r.ok()
}

// logEntry matches the first line of what a test logs.
var logEntry = regexp.MustCompile(`(?m)^    (\S+\.go):\d+: (.*)$`)

// skipReason returns the last thing that a skipped test logged, apart from the transcript that follows a script.
func skipReason(output string) string {
	reason := ""
	for _, match := range logEntry.FindAllStringSubmatch(output, -1) {
		if match[1] != "testscript.go" {
			reason = match[2]
		}
	}
	return cmp.Or(reason, "no reason given")
}
