package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// A timedCommand is one side of a benchmark: a command in a project, and the status that it must end with.
type timedCommand struct {
	p       *project
	command []string
	status  int
}

// timed returns a command that must succeed in the project. It does not run it.
func (p *project) timed(command ...string) timedCommand {
	return timedCommand{p: p, command: command}
}

func (c timedCommand) run(b *testing.B) result {
	return run(b, c.p.dir, []string{"XDG_CACHE_HOME=" + c.p.cache}, c.command[0], c.command[1:]...).exits(b, c.status)
}

// medianTimes runs the commands in turn, so that a change in the machine's load
// falls on all of them. It returns the median of each one's times, in milliseconds.
func medianTimes(b *testing.B, rounds int, commands ...timedCommand) []float64 {
	times := make([][]float64, len(commands))
	for b.Loop() {
		for range rounds {
			for i, c := range commands {
				start := time.Now()
				c.run(b)
				times[i] = append(times[i], time.Since(start).Seconds()*1000)
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	medians := make([]float64, len(times))
	for i, own := range times {
		slices.Sort(own)
		medians[i] = own[len(own)/2]
	}
	return medians
}

// peakMemory runs the command, and returns its largest resident size in MiB. It asks GNU time,
// since the figure that Linux reports for a child is never less than this process's own.
func (c timedCommand) peakMemory(b *testing.B) float64 {
	c.command = append([]string{"time", "-f", "%M"}, c.command...)
	words := strings.Fields(c.run(b).output)
	kib, err := strconv.ParseFloat(words[len(words)-1], 64)
	require.NoError(b, err)
	return kib / 1024
}

// reportRatio reports a figure, its baseline and their ratio.
func reportRatio(b *testing.B, unit string, figure, baseline float64) {
	b.ReportMetric(figure, unit)
	b.ReportMetric(baseline, unit+"/baseline")
	b.ReportMetric(figure/baseline, unit+"/ratio")
}

// manyPackages makes a project with both of Bazel's root files, and generates.
// Each package is on GitHub and has options, and one in ten has a patch.
func manyPackages(b *testing.B, count int, locked bool) *project {
	host := testhost.New(b)
	patch := testhost.Diff(b, original, edited, "diff")
	archive := original.Under("top/").TarGz(b)
	write := func(p *project, count int) {
		manifest := object{}
		for i := range count {
			key := fmt.Sprint("lib", i)
			entry := object{
				"repo":        "acme/" + key,
				"version":     "v1.2.3",
				"min_version": "1.2",
				"hash":        sha512Of(archive),
				"options":     []string{"BUILD_TESTING OFF"},
			}
			manifest[key] = entry
			if i%10 == 0 {
				entry["patches"] = []string{"fix.patch"}
				p.write(b, tree{".patch/" + key + "/fix.patch": patch})
			}
		}
		p.write(b, tree{"cpmfile.json": toJSON(b, manifest)})
	}
	p := newProject(b, tree{"MODULE.bazel": "", "WORKSPACE": "", "BUILD.bazel": ""})
	if locked {
		// The first two entries are locked for real, and the rest are copies of those.
		write(p, 2)
		host.Put(b, "lib0/archive/v1.2.3.tar.gz", archive)
		host.Put(b, "lib1/archive/v1.2.3.tar.gz", archive)
		p.lockstep(b, "lock", "--mirror", "https://github.com/acme="+host.HTTP).ok(b)
		var lock struct{ Packages map[string]json.RawMessage }
		require.NoError(b, json.Unmarshal([]byte(p.read(b, "lockstep.lock.json")), &lock))
		for i := 2; i < count; i++ {
			key := fmt.Sprint("lib", i)
			model := fmt.Sprint("lib", min(i%10, 1)) // lib0 has the patch, and lib1 has none
			lock.Packages[key] = json.RawMessage(strings.ReplaceAll(string(lock.Packages[model]), model, key))
		}
		p.write(b, tree{"lockstep.lock.json": toJSON(b, object{"format": 1, "packages": lock.Packages})})
	}
	write(p, count)
	p.lockstep(b, "generate").ok(b)
	return p
}

// plainFetchContent returns the CMake lines that add an archive without lockstep.
func plainFetchContent(name, url string, archive []byte) string {
	return fmt.Sprintf(`FetchContent_Declare(%s URL %s URL_HASH SHA512=%s)
FetchContent_MakeAvailable(%[1]s)`, name, url, sha512Of(archive))
}

// addFolders gives a project folders three levels deep, each with the same files.
func (p *project) addFolders(b *testing.B, count int, files tree) {
	for i := range count {
		p.write(b, files.Under(fmt.Sprintf("src/%d/%d/%d/", i/400, i/20%20, i%20)))
	}
}
