package command

import (
	"os"
	"strconv"
	"sync"
	"syscall"
	"time"
)

// mark returns a variable that each program gets and hands on, by which one that has lost its parent is still known.
// A process group would do that too, but in a group of its own ssh could not ask for a passphrase.
func mark() string { return "LOCKSTEP_PID=" + strconv.Itoa(os.Getpid()) }

// started has the ids of the programs that a [Command] is waiting for. This process may have other children, since
// it inherits those of a shell that it replaces, such as the reader in "lockstep lock 2> >(tee log)".
var started sync.Map

func wasStarted(id int) bool {
	_, found := started.Load(id)
	return found
}

// A process is one that is running on this machine.
type process struct {
	id, parent int
	// isMarked says that it has our mark and is in our session. A daemon, such as Bazel's server, has left that.
	isMarked bool
}

// The times that EndAll gives the programs: to tidy up after SIGTERM, and then to go after SIGKILL.
const (
	timeToTidy = 200 * time.Millisecond
	timeToDie  = 100 * time.Millisecond
)

// EndAll ends the programs that this process has started, and those that they have, but no daemon.
// The caller must see to it that no [Command] starts any more.
func EndAll() {
	// known holds the processes that have been told to end. They stay ours when their parents go.
	known := map[int]bool{}
	var since time.Time
	for {
		left := descendants(os.Getpid(), wasStarted, known, listProcesses())
		if len(left) == 0 {
			return
		}
		if since.IsZero() {
			since = time.Now()
		}
		waited := time.Since(since)
		for _, id := range left {
			if waited > timeToTidy {
				send(id, syscall.SIGKILL)
			} else if !known[id] {
				send(id, syscall.SIGTERM)
			}
			known[id] = true
		}
		if waited > timeToTidy+timeToDie {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// descendants returns the processes that root has started, those that are known or marked, and all below those.
// Parents come first.
func descendants(root int, wasStarted func(id int) bool, known map[int]bool, processes []process) []int {
	children := map[int][]int{}
	for _, p := range processes {
		parent := p.parent
		if known[p.id] || p.isMarked {
			parent = root
		} else if parent == root && !wasStarted(p.id) {
			continue
		}
		if p.id != root {
			children[parent] = append(children[parent], p.id)
		}
	}
	found := children[root]
	for i := 0; i < len(found); i++ {
		found = append(found, children[found[i]]...)
	}
	return found
}

// send signals a process, which may have ended meanwhile.
func send(id int, signal syscall.Signal) {
	if p, err := os.FindProcess(id); err == nil {
		_ = p.Signal(signal)
		_ = p.Release()
	}
}
