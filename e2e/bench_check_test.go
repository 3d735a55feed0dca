package e2e

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func withAndWithoutALock(b *testing.B, benchmark func(b *testing.B, locked bool)) {
	b.Run("no lock", func(b *testing.B) { benchmark(b, false) })
	b.Run("lock", func(b *testing.B) { benchmark(b, true) })
}

// These get each entry once, and none of its fields. The first lists the keys, as
// rapids-cmake does. The second is told them, as CPMUtil is.
const (
	listEntries = `file(READ cpmfile.json text)
foreach(i RANGE 999)
  string(JSON key MEMBER "${text}" ${i})
  string(JSON entry GET "${text}" ${key})
endforeach()`
	getEntries = `file(READ cpmfile.json text)
foreach(i RANGE 999)
  string(JSON entry GET "${text}" lib${i})
endforeach()`
)

// BenchmarkCheck sets check of 1,000 packages beside a CMake script that only reads them.
func BenchmarkCheck(b *testing.B) {
	withAndWithoutALock(b, func(b *testing.B, locked bool) {
		p := manyPackages(b, 1000, locked)
		p.write(b, tree{"list.cmake": listEntries, "get.cmake": getEntries})
		times := race(b, 3, p.running("lockstep", "check"), p.running("cmake", "-P", "list.cmake"), p.running("cmake", "-P", "get.cmake"))
		compare(b, "ms", times[0], times[1])
		b.ReportMetric(times[0]/times[2], "ms/ratio-to-known-keys")
	})
}

// BenchmarkCheckGrowth sets check of 10,000 packages beside that of 1,000.
func BenchmarkCheckGrowth(b *testing.B) {
	withAndWithoutALock(b, func(b *testing.B, locked bool) {
		large, small := manyPackages(b, 10_000, locked).running("lockstep", "check"), manyPackages(b, 1000, locked).running("lockstep", "check")
		times := race(b, 15, large, small)
		compare(b, "ms", times[0], times[1])
		compare(b, "MiB", large.peak(b), small.peak(b))
	})
}

// BenchmarkCheckInALargeTree sets check of 44 packages beside git status, among 100,000 committed files.
func BenchmarkCheckInALargeTree(b *testing.B) {
	for _, folders := range []int{2000, 20_000} {
		b.Run(fmt.Sprint(folders, " folders"), func(b *testing.B) {
			p, files := manyPackages(b, 44, true), tree{"BUILD.bazel": ""}
			for len(files) < 100_000/folders {
				files[fmt.Sprint(len(files), ".cc")] = "int x;\n"
			}
			p.addFolders(b, folders, files)
			p.write(b, tree{".gitignore": "*.o\n*.pyc\n*~\n.*.sw?\n/bazel-*\n/build*/\nCMakeUserPresets.json\n**/.idea/\n__pycache__/\n"})
			repo := testhost.NewRepo(b, p.dir)
			repo.Git("add", "--all")
			repo.Git("-c", "gc.auto=0", "commit", "--quiet", "--message", "Add the tree")
			times := race(b, 21, p.running("lockstep", "check"), p.running("git", "status"))
			compare(b, "ms", times[0], times[1])
		})
	}
}

// BenchmarkGazelle sets Gazelle with the extension beside Gazelle without, on 5,000 folders with nothing to update.
func BenchmarkGazelle(b *testing.B) {
	with, without := filepath.Join(b.TempDir(), "with"), filepath.Join(b.TempDir(), "without")
	run(b, ".", nil, "go", "build", "-o", with, "-tags", "lockstep", "./testdata/gazelle").ok(b)
	run(b, ".", nil, "go", "build", "-o", without, "./testdata/gazelle").ok(b)
	for name, files := range map[string]tree{
		"Go":  {"lib.go": "package lib\n\nimport \"fmt\"\n\nvar _ = fmt.Sprint()\n"},
		"C++": {"lib.cc": "", "lib.h": "", "BUILD.bazel": "cc_library(\n    name = \"lib\",\n    srcs = [\"lib.cc\"],\n    hdrs = [\"lib.h\"],\n)\n"},
		// With no BUILD file and no source that it knows, Gazelle only lists the folders.
		"bare": {"notes.txt": ""},
	} {
		b.Run(name, func(b *testing.B) {
			p := manyPackages(b, 44, true)
			p.addFolders(b, 5000, files)
			p.write(b, tree{"BUILD.bazel": "# gazelle:prefix example.com/app\n", "third_party/lockstep/deps.cmake": ""})
			p.running(with).run(b)
			p.lockstep(b, "check").ok(b)
			times := race(b, 41, p.running(with), p.running(without))
			compare(b, "ms", times[0], times[1])
		})
	}
}

// BenchmarkIdleConfigure sets a second configure of 40 packages beside plain FetchContent,
// with the newest policies, under which CMake 4 needs no sub-build.
func BenchmarkIdleConfigure(b *testing.B) {
	const head = "cmake_minimum_required(VERSION 3.24...4.3)\nproject(user C)\n"
	host, manifest := testhost.New(b), object{}
	lines := map[string]string{}
	for i := range 40 {
		key := fmt.Sprint("lib", i)
		archive := tree{"top/CMakeLists.txt": "add_library(" + key + " INTERFACE)"}.TarGz(b)
		url := host.Put(b, key+".tar.gz", archive)
		manifest[key] = object{"url": url, "version": "1", "hash": sha512Of(archive)}
		lines["lockstep"] += fmt.Sprintf("lockstep_add(%s)\n", key)
		lines["plain"] += fmt.Sprintf("FetchContent_Declare(%s URL %s URL_HASH SHA512=%s)\nFetchContent_MakeAvailable(%[1]s)\n", key, url, sha512Of(archive))
	}
	// CMake 3 runs a sub-build for each package each time, which takes long.
	for cmake, rounds := range map[string]int{"cmake": 1, "cmake4": 15} {
		b.Run(cmake, func(b *testing.B) {
			configured := func(lists string) contender {
				p := newProject(b, tree{"cpmfile.json": toJSON(b, manifest), "CMakeLists.txt": head + lists})
				p.lockstep(b, "generate").ok(b)
				c := p.running(cmake, "-S", ".", "-B", "build")
				c.run(b)
				return c
			}
			ours, plain := "include(third_party/lockstep/deps.cmake)\n"+lines["lockstep"], "include(FetchContent)\n"+lines["plain"]
			// Plain FetchContent never looks for an installed copy, so each is run with and without that search.
			contenders := []contender{
				configured("set(LOCKSTEP_FORCE_BUNDLED ON)\n" + ours), configured(plain),
				configured(ours), configured("set(FETCHCONTENT_TRY_FIND_PACKAGE_MODE ALWAYS)\n" + plain),
			}
			requests := host.Requests()
			times := race(b, rounds, contenders...)
			require.Equal(b, requests, host.Requests())
			compare(b, "ms", times[0], times[1])
			compare(b, "searching-ms", times[2], times[3])
			b.ReportMetric(times[2]/times[1], "searching-ms/ratio-to-plain")
		})
	}
}
