package command

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// listProcesses returns the processes that have not ended. It returns none on Windows, where Ctrl-C reaches
// every program of the console.
func listProcesses() []process {
	switch runtime.GOOS {
	case "linux":
		return listFromProc()
	case "windows":
		return nil
	}
	return listFromPS()
}

// listFromProc reads Linux's /proc.
func listFromProc() []process {
	self, found := readStatus("self")
	if !found || self.id != os.Getpid() { // The folder may be that of another namespace, with other ids.
		return nil
	}
	entries, _ := os.ReadDir("/proc")
	var processes []process
	for _, entry := range entries {
		if _, err := strconv.Atoi(entry.Name()); err != nil {
			continue
		}
		if s, found := readStatus(entry.Name()); found && s.state != "Z" {
			s.isMarked = s.session == self.session && s.started >= self.started && hasMark(entry.Name())
			processes = append(processes, s.process)
		}
	}
	return processes
}

// A status is what /proc says of a process.
type status struct {
	process
	state, session string
	// started counts the clock's ticks from the machine's start.
	started uint64
}

// readStatus reads the file "stat" of a folder in /proc, and reports whether the process is still there.
func readStatus(folder string) (s status, found bool) {
	content, _ := os.ReadFile("/proc/" + folder + "/stat")
	text := string(content)
	// The program's name follows the id in brackets, and may hold any character.
	id, _, _ := strings.Cut(text, " ")
	fields := strings.Fields(text[strings.LastIndexByte(text, ')')+1:])
	const (
		state   = 0
		parent  = 1
		session = 3
		started = 19
	)
	if len(fields) <= started {
		return s, false
	}
	s.state = fields[state]
	s.session = fields[session]
	_, err := fmt.Sscan(id+" "+fields[parent]+" "+fields[started], &s.id, &s.parent, &s.started)
	return s, err == nil
}

// hasMark reports whether the environment of a folder in /proc has our mark. While a process changes
// its program, that file reads as empty or cut short. So it is read until it gives the same text twice.
func hasMark(folder string) bool {
	const attempts = 50
	previous := ""
	for range attempts {
		content, err := os.ReadFile("/proc/" + folder + "/environ")
		variables := string(content)
		if slices.Contains(strings.Split(variables, "\x00"), mark()) {
			return true
		}
		isSettled := variables != "" && variables == previous
		if err != nil || isSettled {
			return false
		}
		previous = variables
		if variables == "" {
			time.Sleep(time.Millisecond)
		}
	}
	return false
}

// listFromPS asks ps, which does not tell the mark.
func listFromPS() []process {
	ps := exec.Command("/bin/ps", "-A", "-o", "pid=", "-o", "ppid=", "-o", "stat=")
	out, err := ps.Output()
	if err != nil {
		return nil
	}
	var processes []process
	for line := range strings.Lines(string(out)) {
		var p process
		var state string
		if _, err := fmt.Sscan(line, &p.id, &p.parent, &state); err == nil && p.id != ps.Process.Pid && state[0] != 'Z' {
			processes = append(processes, p)
		}
	}
	return processes
}
