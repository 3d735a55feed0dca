package e2e

import (
	"archive/tar"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// BenchmarkColdFetch compares fetch and lock with plain FetchContent, on 40
// archives from a server that adds 100 ms to each request.
func BenchmarkColdFetch(b *testing.B) {
	host := testhost.New(b)
	slow := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(100 * time.Millisecond)
		http.FileServer(http.Dir(host.Dir)).ServeHTTP(w, r)
	}))
	defer slow.Close()
	manifest := object{}
	lists := []string{cmakeProject + "include(FetchContent)"}
	for i := range 40 {
		name := fmt.Sprint("lib", i)
		files := tree{}
		for j := range 50 {
			files[fmt.Sprintf("top/%s-%d.txt", name, j)] = numberedLines(500)
		}
		archive := files.TarGz(b)
		url := strings.Replace(host.Put(b, name+".tar.gz", archive), host.HTTP, slow.URL, 1)
		manifest[name] = object{"url": url, "version": "1", "hash": sha512Of(archive)}
		lists = append(lists, plainFetchContent(name, url, archive))
	}

	seconds := map[string]float64{}
	for b.Loop() {
		for _, command := range []string{"fetch", "lock", "FetchContent"} {
			p := newProject(b, tree{"cpmfile.json": toJSON(b, manifest), "CMakeLists.txt": strings.Join(lists, "\n")})
			start := time.Now()
			if command == "FetchContent" {
				p.configure(b, "cmake", b.TempDir()).ok(b)
			} else {
				p.lockstep(b, command).ok(b)
			}
			seconds[command] += time.Since(start).Seconds()
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(seconds["FetchContent"]/float64(b.N), "s/FetchContent")
	for _, command := range []string{"fetch", "lock"} {
		b.ReportMetric(seconds[command]/float64(b.N), "s/"+command)
		b.ReportMetric(seconds["FetchContent"]/seconds[command], "speedup/"+command)
	}
}

// BenchmarkLargeArchive compares the peak memory for a 1 GiB archive with that of CMake's own download.
func BenchmarkLargeArchive(b *testing.B) {
	host := testhost.New(b)
	hash := writeLargeArchive(b, filepath.Join(host.Dir, "large.tar.gz"), 1<<30)
	url := host.HTTP + "/large.tar.gz"
	peaks := map[string]float64{}
	for b.Loop() {
		for name, command := range map[string][]string{
			"fetch": {"lockstep", "fetch"},
			"lock":  {"lockstep", "lock"},
			"CMake": {"cmake", "-P", "get.cmake"},
		} {
			entry := object{"version": "1", "url": url, "url_hash": hash}
			p := newProject(b, tree{
				"versions.json": toJSON(b, object{"packages": object{"large": entry}}),
				"get.cmake": fmt.Sprintf(`file(DOWNLOAD %s large EXPECTED_HASH %s)
file(ARCHIVE_EXTRACT INPUT large)`, url, hash),
			})
			peaks[name] = max(peaks[name], p.timed(command...).peakMemory(b))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(peaks["CMake"], "MiB/CMake")
	for _, name := range []string{"fetch", "lock"} {
		b.ReportMetric(peaks[name], "MiB/"+name)
		b.ReportMetric(peaks[name]/peaks["CMake"], "of-CMake/"+name)
	}
}

// writeLargeArchive writes a .tar.gz with one file of random bytes, and never holds it in memory.
func writeLargeArchive(b *testing.B, name string, size int64) (hash string) {
	file, err := os.Create(name)
	require.NoError(b, err)
	sum := sha256.New()
	compressor, err := gzip.NewWriterLevel(io.MultiWriter(file, sum), gzip.BestSpeed)
	require.NoError(b, err)
	w := tar.NewWriter(compressor)
	require.NoError(b, w.WriteHeader(&tar.Header{Name: "top/noise", Mode: 0o644, Size: size}))
	_, err = io.CopyN(w, rand.NewChaCha8([32]byte{}), size)
	require.NoError(b, errors.Join(err, w.Close(), compressor.Close(), file.Close()))
	return fmt.Sprintf("SHA256=%x", sum.Sum(nil))
}
