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
			r.write(t, tree{"BUILD.bazel": r.mirrorDirective()})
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
	// mirror is the URL at which the archives of GitHub are served.
	mirror string
	// status is the exit status of the last command, for "$?".
	status int
}

// newReader puts a script on PATH that gives Bazel the shared server.
func newReader(t *testing.T) *reader {
	r := &reader{project: newBazelProject(t, nil), mirror: githubMirror(t)}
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
	}.Write(t, bin)
	r.env = []string{"PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH"), "XDG_CACHE_HOME=" + r.cache}
	return r
}

// mirrorDirective returns the line that sends lockstep and both builds to the mirror.
func (r *reader) mirrorDirective() string {
	return "# gazelle:lockstep_mirror https://github.com=" + r.mirror + "\n"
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
		r.enterAll(t, text, 0)
	}
}

// enterAll runs the commands of a console block. The last must exit with a status. Each other
// one must succeed, unless the block goes on to show its status.
func (r *reader) enterAll(t *testing.T, block string, lastStatus int) {
	steps := strings.Split("\n"+strings.TrimSpace(block), "\n$ ")[1:]
	for i, step := range steps {
		command, shown, _ := strings.Cut(step, "\n")
		got := run(t, r.dir, r.env, "sh", "-c", strings.ReplaceAll(command, "$?", strconv.Itoa(r.status)))
		r.status = got.status
		if i == len(steps)-1 {
			require.Equal(t, lastStatus, got.status, "%s\n%s", command, got.output)
		} else if steps[i+1] != "echo $?\n"+strconv.Itoa(got.status) {
			require.Zero(t, got.status, "%s\n%s", command, got.output)
		}
		assertShows(t, got.output, shown)
	}
}

// assertShows looks in a command's output for each whole line that a page shows. "…" stands for lines that it omits.
func assertShows(t *testing.T, output, shown string) {
	for line := range strings.Lines(shown) {
		if line = strings.TrimSuffix(line, "\n"); line != "…" {
			assert.Contains(t, "\n"+output, "\n"+line+"\n")
		}
	}
}
