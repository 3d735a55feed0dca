//go:build unix

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// In these tests the work would never end, so a run that waits for it hangs.

const nothingWritten = "interrupted; nothing was written"

// A delivery is a way in which a signal reaches a run.
type delivery struct {
	name    string
	signal  syscall.Signal
	toGroup bool
}

var (
	ctrlC      = delivery{"Ctrl-C", syscall.SIGINT, true}
	terminate  = delivery{"SIGTERM", syscall.SIGTERM, false}
	hangUp     = delivery{"SIGHUP", syscall.SIGHUP, false}
	deliveries = []delivery{ctrlC, terminate}
)

// A background is a run of lockstep in a process group of its own.
type background struct {
	*exec.Cmd
	project *project
	// before is the project as the run found it, and temp is the run's TMPDIR.
	before tree
	temp   string
	// printed gets both streams, unless the test takes one for itself.
	printed strings.Builder
}

// prepare returns a run that the caller starts.
func (p *project) prepare(t *testing.T, args ...string) *background {
	b := &background{Cmd: exec.Command("lockstep", args...), project: p, temp: t.TempDir()}
	b.before = testhost.ReadTree(t, p.dir)
	b.Dir = p.dir
	b.Env = append(os.Environ(), "XDG_CACHE_HOME="+p.cache, "TMPDIR="+b.temp)
	b.Stdout = &b.printed
	b.Stderr = &b.printed
	b.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return b
}

// start starts the run, and kills its group if the test fails or hangs.
func (b *background) start(t *testing.T) {
	require.NoError(t, b.Start())
	kill := func() { _ = syscall.Kill(-b.Process.Pid, syscall.SIGKILL) }
	hang := time.AfterFunc(2*time.Minute, func() {
		t.Error("the run, or a program of its, has not ended")
		kill()
	})
	t.Cleanup(func() {
		if hang.Stop() && t.Failed() {
			kill()
		}
	})
}

// stop sends a signal, and waits for the status of an interrupted run.
func (b *background) stop(t *testing.T, how delivery) {
	t.Helper()
	id := b.Process.Pid
	if how.toGroup {
		id = -id
	}
	require.NoError(t, syscall.Kill(id, how.signal))
	assert.EqualError(t, b.Wait(), "exit status 2")
}

// assertNoTrace checks that a stopped run has left no file, and has said only that.
func (b *background) assertNoTrace(t *testing.T) {
	t.Helper()
	assert.Regexp(t, "(^|\n)"+nothingWritten+".*\n$", b.printed.String())
	assert.NotRegexp(t, "error|cancel|FAIL", b.printed.String())
	assert.Equal(t, b.before, testhost.ReadTree(t, b.project.dir))
	assert.NoDirExists(t, filepath.Join(b.project.dir, "new"))
	for _, dir := range []string{b.temp, filepath.Join(b.project.cache, "lockstep", "v1", "tmp")} {
		left, _ := os.ReadDir(dir)
		assert.Empty(t, left, dir)
	}
}

// stalledProject has a package whose server stops halfway. The channel is closed once it has.
func stalledProject(t *testing.T) (*project, <-chan struct{}) {
	stalled := make(chan struct{})
	announce := sync.OnceFunc(func() { close(stalled) })
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(make([]byte, 1<<20))
		announce()
		<-r.Context().Done()
	}))
	t.Cleanup(server.Close)
	entry := object{"url": server.URL + "/a.tar.gz", "version": "1", "hash": sha512Of(nil)}
	return newProject(t, tree{"cpmfile.json": toJSON(t, object{"alder": entry})}), stalled
}

func TestASignalStopsADownload(t *testing.T) {
	t.Parallel()
	ways := []delivery{ctrlC, terminate}
	if !signal.Ignored(syscall.SIGHUP) { // Under nohup the runs would ignore it too.
		ways = append(ways, hangUp)
	}
	for _, how := range ways {
		for _, line := range []string{"lock", "fetch --to new/offline", "patch alder", "targets --all"} {
			t.Run(how.name+" "+line, func(t *testing.T) {
				p, stalled := stalledProject(t)
				b := p.prepare(t, strings.Fields(line)...)
				b.start(t)
				<-stalled
				b.stop(t, how)
				b.assertNoTrace(t)
				assert.Empty(t, testhost.ReadTree(t, p.cache, "turns"))
			})
		}
	}
}

// A program that a shell has started is a child of lockstep once that replaces the shell.
func TestASignalSparesAnInheritedChild(t *testing.T) {
	t.Parallel()
	testhost.NeedPrograms(t, "bash", "cat")
	p, stalled := stalledProject(t)
	b := p.prepare(t)
	inShell := exec.Command("bash", "-c", "exec lockstep lock 2> >(cat)")
	b.Path = inShell.Path
	b.Args = inShell.Args
	b.start(t)
	<-stalled
	b.stop(t, terminate)
	b.assertNoTrace(t)
}

func TestAnIgnoredHangupStaysIgnored(t *testing.T) {
	t.Parallel()
	archive := tree{"top/a.txt": ""}.TarGz(t)
	asked := make(chan struct{})
	hungUp := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		close(asked)
		<-hungUp
		_, _ = w.Write(archive)
	}))
	defer server.Close()
	b := alderProject(t, server.URL+"/a.tar.gz", archive).prepare(t)
	b.Path = "/bin/sh"
	b.Args = []string{"sh", "-c", "trap '' HUP; exec lockstep lock"}
	b.start(t)
	<-asked
	assert.NoError(t, b.Process.Signal(syscall.SIGHUP))
	close(hungUp)
	require.NoError(t, b.Wait())
	assert.Contains(t, b.printed.String(), "created lockstep.lock.json")
}

func TestASignalStopsTheWaitForATurn(t *testing.T) {
	t.Parallel()
	p, stalled := stalledProject(t)
	first := p.prepare(t, "lock")
	first.start(t)
	<-stalled
	second := p.prepare(t, "generate")
	reader := pipeTo(t, &second.Stderr)
	second.start(t)
	lines := bufio.NewScanner(reader)
	require.True(t, lines.Scan())
	assert.Contains(t, lines.Text(), "waiting for another run")
	second.stop(t, terminate)
	require.True(t, lines.Scan())
	assert.Equal(t, nothingWritten, lines.Text())
	first.stop(t, terminate)
	first.assertNoTrace(t)
}

// pipeTo makes streams lead into one new pipe, and returns its other end.
func pipeTo(t *testing.T, streams ...*io.Writer) *os.File {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	t.Cleanup(func() {
		reader.Close()
		writer.Close()
	})
	for _, stream := range streams {
		*stream = writer
	}
	return reader
}

func TestASignalStopsARunWhoseReaderHasStalled(t *testing.T) {
	t.Parallel()
	manifest := object{}
	for i := range 1000 { // Their output is more than a pipe holds.
		manifest[fmt.Sprint("p", i)] = object{"url": "http://127.0.0.1/a.tar.gz", "version": "1", "hash": sha512Of(nil)}
	}
	p := newProject(t, tree{"cpmfile.json": toJSON(t, manifest)})
	for _, line := range []string{"resolve --json", "check"} {
		t.Run(line, func(t *testing.T) {
			b := p.prepare(t, strings.Fields(line)...)
			reader := pipeTo(t, &b.Stdout)
			b.start(t)
			_, err := reader.Read(make([]byte, 1))
			require.NoError(t, err)
			b.stop(t, terminate)
			b.assertNoTrace(t)
		})
	}
	t.Run("with the messages in the same pipe", func(t *testing.T) {
		b := p.prepare(t, "resolve", "--json")
		reader := pipeTo(t, &b.Stdout, &b.Stderr)
		b.start(t)
		_, err := reader.Read(make([]byte, 1))
		require.NoError(t, err)
		b.stop(t, ctrlC)
	})
}

// A stall is a script that never ends. Its child ignores the signals, and holds a named pipe open.
type stall struct{ script, pipe string }

// newStall writes the script under a program's name, in a folder of its own.
func newStall(t *testing.T, program string) stall {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux is a program found once its parent has gone")
	}
	dir := t.TempDir()
	s := stall{script: filepath.Join(dir, program), pipe: filepath.Join(dir, "pipe")}
	require.NoError(t, syscall.Mkfifo(s.pipe, 0o600))
	text := "#!/bin/sh\n(trap '' INT TERM HUP; exec sleep 1000 >'" + s.pipe + "') &\nwait\n"
	require.NoError(t, os.WriteFile(s.script, []byte(text), 0o755))
	return s
}

// interrupt starts a run with the script on its PATH, and stops it when the script has started.
// It returns only when the script's child has gone too.
func (s stall) interrupt(t *testing.T, b *background, how delivery) {
	b.Env = append(b.Env, "PATH="+filepath.Dir(s.script)+":"+os.Getenv("PATH"))
	b.start(t)
	pipe, err := os.Open(s.pipe)
	require.NoError(t, err)
	defer pipe.Close()
	b.stop(t, how)
	_, err = io.ReadAll(pipe)
	require.NoError(t, err)
	b.assertNoTrace(t)
}

func TestASignalEndsEveryProgramOfTheRun(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	for _, c := range []struct {
		name, program, line string
		isLocked            bool
	}{
		{"lock", "patch", "lock", false},
		{"CPMUtil's cache", "patch", "fetch --cpmutil-cache new/cpm", false},
		{"the editable copy", "git", "patch alder", false},
		{"verify", "bazel", "verify", true},
	} {
		for _, how := range deliveries {
			t.Run(how.name+" "+c.name, func(t *testing.T) {
				p := patchedProject(t, host, newProject)
				if c.isLocked {
					p.lockstep(t, "lock").ok(t)
				}
				newStall(t, c.program).interrupt(t, p.prepare(t, strings.Fields(c.line)...), how)
			})
		}
	}
}

func TestASignalIsNoFailureOfOnePackage(t *testing.T) {
	t.Parallel()
	testhost.NeedPrograms(t, "cmake")
	host := testhost.New(t)
	const start = "cmake_minimum_required(VERSION 3.20)\nproject(p NONE)\n"
	alder, _ := serveLibrary(t, host, "alder", tree{"CMakeLists.txt": start + "add_library(alder INTERFACE)\n"})
	const stalls = "file(TOUCH \"$ENV{TMPDIR}/left.o\")\nexecute_process(COMMAND stall)\n"
	birch, _ := serveLibrary(t, host, "birch", tree{"CMakeLists.txt": start + stalls})
	for _, how := range deliveries {
		t.Run(how.name, func(t *testing.T) {
			p := newProject(t, tree{"cpmfile.json": toJSON(t, object{"alder": alder, "birch": birch})})
			newStall(t, "stall").interrupt(t, p.prepare(t, "targets", "--all"), how)
		})
	}
}

func TestTwoRunsAtOnceLoseNoEntry(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	manifest := object{}
	keys := []string{"alder", "birch", "cedar", "elm"}
	for _, key := range keys {
		manifest[key], _ = serveLibrary(t, host, key, tree{key + ".txt": ""})
	}
	p := newProject(t, tree{"cpmfile.json": toJSON(t, manifest)})
	var runs errgroup.Group
	for _, key := range keys {
		runs.Go(func() error {
			assert.Zero(t, p.lockstep(t, "lock", key).status)
			return nil
		})
	}
	require.NoError(t, runs.Wait())
	p.lockstep(t, "check", "--locked").ok(t)
}
