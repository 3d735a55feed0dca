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

// BenchmarkRefusals sets the refusal of input that is just past a limit beside check of 1,000 packages.
func BenchmarkRefusals(b *testing.B) {
	host, baseline := testhost.New(b), manyPackages(b, 1000, false).running("lockstep", "check")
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
	expanding := toJSON(b, object{"repo": "acme/lib", "version": strings.Repeat("1", 1000), "artifact": strings.Repeat("%VERSION%", 60), "hash": sha512Of(nil)})
	endless := tree{}
	for i := range 20 {
		endless[fmt.Sprint(i, "/CMakeLists.txt")] = "foreach(a RANGE 9000)\nforeach(b RANGE 9000)\nset(x ${a}${b})\nendforeach()\nendforeach()\nFetchContent_Declare(lib URL ${x})\n"
	}
	for _, test := range []struct {
		name, command, want string
		files               tree
	}{
		{"file size", "check", "limit of 16 MiB", tree{"cpmfile.json": "{}" + strings.Repeat(" ", 16<<20)}},
		{"nesting", "check", "nested more than 100", tree{"cpmfile.json": strings.Repeat("[", 16<<20)}},
		{"packages", "check", "limit of 50000 entries", manifest(50_001, plain)},
		{"values", "check", "limit of 2000000 values", manifest(41, "["+strings.Repeat("0,", 49_000)+"0]")},
		{"placeholders", "check", "16 MiB", manifest(1000, expanding)},
		{"tokens", "check", "limit of 400000 tokens", manifest(1, plain).With(tree{"MODULE.bazel": strings.Repeat("x = 1\n", 200_000)})},
		{"steps", "audit", "whole project takes more than", endless.With(tree{"MODULE.bazel": ""})},
		{"unpacked size", "lock", "200 times its own size", download(3, 1<<30)},
		{"archive entries", "lock", "more than 1000000 entries", download(srctree.MaxEntries+1, 0)},
	} {
		b.Run(test.name, func(b *testing.B) {
			refusal := contender{newProject(b, test.files), []string{"lockstep", test.command}, 2}
			require.Contains(b, refusal.run(b).output, test.want)
			times := race(b, 5, refusal, baseline)
			compare(b, "ms", times[0], times[1])
			compare(b, "MiB", refusal.peak(b), baseline.peak(b))
		})
	}
}

func tarOfZeros(b *testing.B, count int, size int64) []byte {
	var archive bytes.Buffer
	compressor := gzip.NewWriter(&archive)
	w, zeros := tar.NewWriter(compressor), make([]byte, size)
	for i := range count {
		require.NoError(b, w.WriteHeader(&tar.Header{Name: fmt.Sprint("top/", i), Mode: 0o644, Size: size}))
		_, err := w.Write(zeros)
		require.NoError(b, err)
	}
	require.NoError(b, errors.Join(w.Close(), compressor.Close()))
	return archive.Bytes()
}
