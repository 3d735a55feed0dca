package command

import (
	"os"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDescendants(t *testing.T) {
	const root = 10
	wasStarted := func(id int) bool { return id == 11 }
	for _, c := range []struct {
		name      string
		processes []process
		known     map[int]bool
		want      []int
	}{
		{"parents first", []process{{id: 12, parent: 11}, {id: 11, parent: root}}, nil, []int{11, 12}},
		{"not the root or a sibling", []process{{id: root, parent: 9, isMarked: true}, {id: 11, parent: 9}}, nil, nil},
		{"a marked orphan", []process{{id: 11, parent: 1, isMarked: true}, {id: 12, parent: 11}}, nil, []int{11, 12}},
		{"a known orphan", []process{{id: 11, parent: 1}}, map[int]bool{11: true, 12: true}, []int{11}},
		{"not an inherited child", []process{{id: 8, parent: root}, {id: 12, parent: 8}}, nil, nil},
		{"not a daemon", []process{{id: 11, parent: 1}, {id: 12, parent: 11}}, nil, nil},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, descendants(root, wasStarted, c.known, c.processes)) })
	}
}

func TestTheListsOfProcessesHoldThisOne(t *testing.T) {
	self := process{id: os.Getpid(), parent: os.Getppid()}
	if runtime.GOOS == "linux" {
		assert.Contains(t, listFromProc(), self)
	}
	if _, err := os.Stat("/bin/ps"); err == nil {
		assert.Contains(t, listFromPS(), self)
	}
}
