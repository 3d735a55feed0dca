package e2e

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/testhost"
)

// BenchmarkRefusals compares the refusal of input that is just past a limit with check of 1,000 packages.
func BenchmarkRefusals(b *testing.B) {
	host := testhost.New(b)
	baseline := manyPackages(b, 1000, false).timed("lockstep", "check")
	manifest := func(count int, entry string) tree {
		entries := make([]string, count)
		for i := range entries {
			entries[i] = fmt.Sprintf(`"lib%d": %s`, i, entry)
		}
		return tree{"cpmfile.json": "{" + strings.Join(entries, ",\n") + "}"}
	}
	download := func(count int, size int64) tree {
		archive := tarOfZeros(b, count, size)
		url := host.Put(b, fmt.Sprint(count, ".tar.gz"), archive)
		return manifest(1, toJSON(b, object{"url": url, "version": "1", "hash": sha512Of(archive)}))
	}
	plain := toJSON(b, object{"repo": "acme/lib", "version": "1", "hash": sha512Of(nil)})
	expanding := toJSON(b, object{
		"repo":     "acme/lib",
		"version":  strings.Repeat("1", 1000),
		"artifact": strings.Repeat("%VERSION%", 60),
		"hash":     sha512Of(nil),
	})
	longLoops := tree{}
	for i := range 20 {
		longLoops[fmt.Sprint(i, "/CMakeLists.txt")] = `foreach(a RANGE 9000)
foreach(b RANGE 9000)
set(x ${a}${b})
endforeach()
endforeach()
FetchContent_Declare(lib URL ${x})
`
	}
	for _, test := range []struct {
		name, command, want string
		files               tree
	}{
		{
			name: "file size", command: "check", want: "limit of 16 MiB",
			files: tree{"cpmfile.json": "{}" + strings.Repeat(" ", 16<<20)},
		},
		{
			name: "nesting", command: "check", want: "nested more than 100",
			files: tree{"cpmfile.json": strings.Repeat("[", 16<<20)},
		},
		{
			name: "packages", command: "check", want: "limit of 50000 entries",
			files: manifest(50_001, plain),
		},
		{
			name: "values", command: "check", want: "limit of 2000000 values",
			files: manifest(41, "["+strings.Repeat("0,", 49_000)+"0]"),
		},
		{
			name: "placeholders", command: "check", want: "16 MiB",
			files: manifest(1000, expanding),
		},
		{
			name: "tokens", command: "check", want: "limit of 400000 tokens",
			files: manifest(1, plain).With(tree{"MODULE.bazel": strings.Repeat("x = 1\n", 200_000)}),
		},
		{
			name: "steps", command: "audit", want: "whole project takes more than",
			files: longLoops.With(tree{"MODULE.bazel": ""}),
		},
		{
			name: "unpacked size", command: "lock", want: "200 times its own size",
			files: download(3, 1<<30),
		},
		{
			name: "archive entries", command: "lock", want: "more than 1000000 entries",
			files: download(srctree.MaxEntries+1, 0),
		},
	} {
		b.Run(test.name, func(b *testing.B) {
			refusal := newProject(b, test.files).timed("lockstep", test.command)
			refusal.status = 2
			require.Contains(b, refusal.run(b).output, test.want)
			times := medianTimes(b, 5, refusal, baseline)
			reportRatio(b, "ms", times[0], times[1])
			reportRatio(b, "MiB", refusal.peakMemory(b), baseline.peakMemory(b))
		})
	}
}

// BenchmarkInsideLimits compares input that is just inside a limit, and has a fault in each item,
// with check of 1,000 packages.
func BenchmarkInsideLimits(b *testing.B) {
	baseline := manyPackages(b, 1000, false).timed("lockstep", "check")
	numbered := func(format string, count int) string {
		var text strings.Builder
		for i := range count {
			fmt.Fprintf(&text, format, i)
		}
		return text.String()
	}
	source := `"url": "https://example.com/a.zip", "hash": "` + sha512Of(nil) + `",`
	manifest := func(count int, fields string) tree {
		return tree{"cpmfile.json": "{" + numbered(`"lib%d": {`+source+fields+"},", count) + "}"}
	}
	for _, test := range []struct {
		name, command, want string
		status              int
		files               tree
	}{
		{
			name: "unknown fields", command: "check", status: 1, want: "are stale",
			files: manifest(25, numbered(`"f%05d":0,`+"\n", 48_000)),
		},
		{
			name: "repeated fields", command: "check", status: 1, want: "left out",
			files: manifest(25, strings.Repeat(`"x":0,`+"\n", 48_000)),
		},
		{
			name: "empty entries", command: "check", status: 2, want: "left out",
			files: tree{"cpmfile.json": "{" + numbered(`"lib%d": {},`, 49_999) + "}"},
		},
		{
			name: "lock entries", command: "check", status: 2, want: "left out",
			files: manifest(1, "").With(tree{
				"lockstep.lock.json": `{"format": 1, "packages": {` + numbered(`"lib%d": {"tree": ""},`, 49_999) + "}}",
			}),
		},
		{
			name: "directives", command: "check", status: 1, want: "left out",
			files: manifest(1000, "").With(tree{"BUILD": numbered("# gazelle:lockstep_package lob%d dev=true\n", 100_000)}),
		},
		{
			name: "modules", command: "check", status: 2, want: "left out",
			files: manifest(1, "").With(tree{"MODULE.bazel": strings.Repeat(`bazel_dep(name = "lib0")`+"\n", 60_000)}),
		},
		{
			name: "stray URLs", command: "audit", want: "left out",
			files: tree{"CMakeLists.txt": numbered("set(x https://github.com/acme/lib%d/archive/v1.tar.gz)\n", 99_000)},
		},
	} {
		b.Run(test.name, func(b *testing.B) {
			command := newProject(b, test.files).timed("lockstep", test.command)
			command.status = test.status
			require.Contains(b, command.run(b).output, test.want)
			times := medianTimes(b, 5, command, baseline)
			reportRatio(b, "ms", times[0], times[1])
			reportRatio(b, "MiB", command.peakMemory(b), baseline.peakMemory(b))
		})
	}
}

// tarOfZeros returns a .tar.gz of count files, each of which is size zero bytes.
func tarOfZeros(b *testing.B, count int, size int64) []byte {
	var archive bytes.Buffer
	compressor := gzip.NewWriter(&archive)
	w := tar.NewWriter(compressor)
	zeros := make([]byte, size)
	for i := range count {
		require.NoError(b, w.WriteHeader(&tar.Header{Name: fmt.Sprint("top/", i), Mode: 0o644, Size: size}))
		_, err := w.Write(zeros)
		require.NoError(b, err)
	}
	require.NoError(b, errors.Join(w.Close(), compressor.Close()))
	return archive.Bytes()
}
