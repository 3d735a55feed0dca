package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestGettingStarted(t *testing.T) {
	for _, pages := range [][]string{{"start-manifest.md", "start-ci.md"}, {"start-monorepo.md"}} {
		t.Run(pages[0], func(t *testing.T) {
			r := newReader(t)
			for _, page := range pages {
				r.follow(t, readFile(t, filepath.Join("..", "docs", page)))
			}
		})
	}
}

// A reader does what a page of the manual shows, in a folder that starts empty.
type reader struct {
	*project
	env    []string
	status int
}

// newReader puts scripts on PATH that add a mirror of GitHub, and the shared Bazel server.
func newReader(t *testing.T) *reader {
	r, bin := &reader{project: newBazelProject(t, nil)}, t.TempDir()
	for _, name := range []string{"MODULE.bazel", "WORKSPACE", "BUILD.bazel"} {
		require.NoError(t, os.Remove(filepath.Join(r.dir, name)))
	}
	bazel, err := exec.LookPath("bazel")
	need(t, "bazel", err)
	tree{
		"bazel*":    fmt.Sprintf("#!/bin/sh\nexec '%s' --output_base='%s' \"$@\"\n", bazel, outputBase()),
		"lockstep*": fmt.Sprintf("#!/bin/sh\nexec '%s/bin/lockstep' --mirror https://github.com=%s \"$@\"\n", scratch, githubMirror(t)),
	}.Write(t, bin)
	r.env = []string{"PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH"), "XDG_CACHE_HOME=" + r.cache}
	return r
}

// githubMirror serves the real archives that tools/fetch-sources has fetched.
func githubMirror(t *testing.T) string {
	dir := filepath.Join(toolsDir(), "sources")
	_, err := os.Stat(dir)
	need(t, dir, err)
	return testhost.Serve(t, dir).HTTP
}

var codeBlock = regexp.MustCompile("(?s)(?:`([^`\n]+)`:\n\n)?```(\\w+)\n(.*?)```")

// follow runs each console block, and writes any other to the file that is named just before it.
func (r *reader) follow(t *testing.T, page string) {
	blocks := codeBlock.FindAllStringSubmatch(page, -1)
	require.NotEmpty(t, blocks)
	for _, block := range blocks {
		if file, language, text := block[1], block[2], block[3]; language != "console" {
			require.NotEmpty(t, file, "no file is named for:\n%s", text)
			r.write(t, tree{file: text})
			continue
		}
		for _, step := range strings.Split("\n"+strings.TrimSpace(block[3]), "\n$ ")[1:] {
			command, shown, _ := strings.Cut(step, "\n")
			r.enter(t, command, shown, strings.Contains(block[3], step+"\n$ echo $?"))
		}
	}
}

// enter runs a command. A page shows some of its lines, and its status unless that is 0.
func (r *reader) enter(t *testing.T, command, shown string, showsStatus bool) {
	got := run(t, r.dir, r.env, "sh", "-c", strings.ReplaceAll(command, "$?", strconv.Itoa(r.status)))
	if r.status = got.status; !showsStatus {
		require.Zero(t, got.status, "%s\n%s", command, got.output)
	}
	for line := range strings.Lines(shown) {
		assert.Contains(t, "\n"+got.output, "\n"+strings.TrimSuffix(line, "\n"), command)
	}
}
