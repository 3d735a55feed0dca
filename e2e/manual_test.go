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
	env []string
	// status is the exit status of the last command, for "$?".
	status int
}

// newReader puts wrapper scripts on PATH: lockstep's adds a mirror of GitHub, and Bazel's uses the shared server.
func newReader(t *testing.T) *reader {
	r := &reader{project: newBazelProject(t, nil)}
	bin := t.TempDir()
	for _, name := range []string{"MODULE.bazel", "WORKSPACE", "BUILD.bazel"} {
		require.NoError(t, os.Remove(filepath.Join(r.dir, name)))
	}
	bazel, err := exec.LookPath("bazel")
	testhost.SkipIfMissing(t, "bazel", err)
	tree{
		"bazel*": fmt.Sprintf(`#!/bin/sh
exec '%s' --output_base='%s' "$@"
`, bazel, outputBase()),
		"lockstep*": fmt.Sprintf(`#!/bin/sh
exec '%s/bin/lockstep' --mirror https://github.com=%s "$@"
`, scratch, githubMirror(t)),
	}.Write(t, bin)
	r.env = []string{"PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH"), "XDG_CACHE_HOME=" + r.cache}
	return r
}

// githubMirror serves the real archives that tools/fetch-sources has fetched.
func githubMirror(t *testing.T) string {
	dir := filepath.Join(toolsDir(), "sources")
	_, err := os.Stat(dir)
	testhost.SkipIfMissing(t, dir, err)
	return testhost.Serve(t, dir).HTTP
}

// codeBlock matches a fenced block of Markdown. Its groups are the file that is named before it, if any,
// its language and its text.
var codeBlock = regexp.MustCompile("(?s)(?:`([^`\n]+)`:\n\n)?```(\\w+)\n(.*?)```")

// follow runs each console block, and writes any other to the file that is named just before it.
func (r *reader) follow(t *testing.T, page string) {
	blocks := codeBlock.FindAllStringSubmatch(page, -1)
	require.NotEmpty(t, blocks)
	for _, block := range blocks {
		file := block[1]
		language := block[2]
		text := block[3]
		if language != "console" {
			require.NotEmpty(t, file, "no file is named for:\n%s", text)
			r.write(t, tree{file: text})
			continue
		}
		for _, step := range strings.Split("\n"+strings.TrimSpace(text), "\n$ ")[1:] {
			command, shown, _ := strings.Cut(step, "\n")
			showsStatus := strings.Contains(text, step+"\n$ echo $?")
			r.enter(t, command, shown, showsStatus)
		}
	}
}

// enter runs a command, and looks in its output for each line that the page shows.
// The command must succeed, unless the page goes on to show its status.
func (r *reader) enter(t *testing.T, command, shown string, showsStatus bool) {
	got := run(t, r.dir, r.env, "sh", "-c", strings.ReplaceAll(command, "$?", strconv.Itoa(r.status)))
	r.status = got.status
	if !showsStatus {
		require.Zero(t, got.status, "%s\n%s", command, got.output)
	}
	for line := range strings.Lines(shown) {
		assert.Contains(t, "\n"+got.output, "\n"+strings.TrimSuffix(line, "\n"), command)
	}
}
