package e2e

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func withAndWithoutALock(b *testing.B, benchmark func(b *testing.B, locked bool)) {
	b.Run("no lock", func(b *testing.B) { benchmark(b, false) })
	b.Run("lock", func(b *testing.B) { benchmark(b, true) })
}

// These CMake scripts get each entry of a manifest once, and none of its fields. The first lists
// the keys, as rapids-cmake does. The second knows them already, as CPMUtil does.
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

// BenchmarkCheck compares check of 1,000 packages with two CMake scripts that only read them.
func BenchmarkCheck(b *testing.B) {
	withAndWithoutALock(b, func(b *testing.B, locked bool) {
		p := manyPackages(b, 1000, locked)
		p.write(b, tree{"list.cmake": listEntries, "get.cmake": getEntries})
		scripts := []timedCommand{p.timed("cmake", "-P", "list.cmake"), p.timed("cmake", "-P", "get.cmake")}
		// A run of check is so short that one pause of the machine shows, so each turn has several.
		const checksInATurn = 11
		checks := slices.Repeat([]timedCommand{p.timed("lockstep", "check")}, checksInATurn)
		times := medianTimes(b, 3, slices.Concat(scripts, checks)...)
		listing := times[0]
		toldKeys := times[1]
		check := slices.Sorted(slices.Values(times[len(scripts):]))[checksInATurn/2]
		b.ReportMetric(check, "ms")
		b.ReportMetric(listing, "ms/listing")
		b.ReportMetric(listing/check, "speedup/listing")
		b.ReportMetric(toldKeys, "ms/told-keys")
		b.ReportMetric(toldKeys/check, "speedup/told-keys")
	})
}

// BenchmarkCheckGrowth compares check of 10,000 packages with that of 1,000.
func BenchmarkCheckGrowth(b *testing.B) {
	withAndWithoutALock(b, func(b *testing.B, locked bool) {
		large := manyPackages(b, 10_000, locked).timed("lockstep", "check")
		small := manyPackages(b, 1000, locked).timed("lockstep", "check")
		times := medianTimes(b, 15, large, small)
		reportRatio(b, "ms", times[0], times[1])
		reportRatio(b, "MiB", large.peakMemory(b), small.peakMemory(b))
	})
}

const typicalGitignore = `*.o
*.pyc
*~
.*.sw?
/bazel-*
/build*/
CMakeUserPresets.json
**/.idea/
__pycache__/
`

// BenchmarkCheckInALargeTree compares check of 44 packages with git status, among 100,000 committed files.
func BenchmarkCheckInALargeTree(b *testing.B) {
	for _, folders := range []int{2000, 20_000} {
		b.Run(fmt.Sprint(folders, " folders"), func(b *testing.B) {
			p := manyPackages(b, 44, true)
			files := tree{"BUILD.bazel": ""}
			for len(files) < 100_000/folders {
				files[fmt.Sprint(len(files), ".cc")] = "int x;\n"
			}
			p.addFolders(b, folders, files)
			p.write(b, tree{".gitignore": typicalGitignore})
			repo := testhost.NewRepo(b, p.dir)
			repo.Git("add", "--all")
			repo.Git("-c", "gc.auto=0", "commit", "--quiet", "--message", "Add the tree")
			times := medianTimes(b, 21, p.timed("lockstep", "check"), p.timed("git", "status"))
			reportRatio(b, "ms", times[0], times[1])
		})
	}
}

// BenchmarkGazelle compares Gazelle with and without the extension, on 5,000 folders with nothing to update.
func BenchmarkGazelle(b *testing.B) {
	with := filepath.Join(b.TempDir(), "with")
	without := filepath.Join(b.TempDir(), "without")
	run(b, ".", nil, "go", "build", "-o", with, "-tags", "lockstep", "./testdata/gazelle").ok(b)
	run(b, ".", nil, "go", "build", "-o", without, "./testdata/gazelle").ok(b)
	for name, files := range map[string]tree{
		"Go": {"lib.go": `package lib

import "fmt"

var _ = fmt.Sprint()
`},
		"C++": {"lib.cc": "", "lib.h": "", "BUILD.bazel": `cc_library(
    name = "lib",
    srcs = ["lib.cc"],
    hdrs = ["lib.h"],
)
`},
		// With no BUILD file and no source that it knows, Gazelle only lists the folders.
		"bare": {"notes.txt": ""},
	} {
		b.Run(name, func(b *testing.B) {
			p := manyPackages(b, 44, true)
			p.addFolders(b, 5000, files)
			p.write(b, tree{"BUILD.bazel": "# gazelle:prefix example.com/app\n", "third_party/lockstep/deps.cmake": ""})
			p.timed(with).run(b)
			p.lockstep(b, "check").ok(b)
			rounds := 21
			if name == "bare" { // A short run varies more.
				rounds = 41
			}
			times := medianTimes(b, rounds, p.timed(with), p.timed(without))
			reportRatio(b, "ms", times[0], times[1])
		})
	}
}

// BenchmarkIdleConfigure compares a second configure of 40 packages with plain FetchContent,
// with the newest policies, under which CMake 4 needs no sub-build.
func BenchmarkIdleConfigure(b *testing.B) {
	const head = `cmake_minimum_required(VERSION 3.24...4.3)
project(user C)
`
	host := testhost.New(b)
	manifest := object{}
	ours := "include(third_party/lockstep/deps.cmake)\n"
	plain := "include(FetchContent)\n"
	for i := range 40 {
		key := fmt.Sprint("lib", i)
		archive := tree{"top/CMakeLists.txt": "add_library(" + key + " INTERFACE)"}.TarGz(b)
		url := host.Put(b, key+".tar.gz", archive)
		manifest[key] = object{"url": url, "version": "1", "hash": sha512Of(archive)}
		ours += fmt.Sprintf("lockstep_add(%s)\n", key)
		plain += plainFetchContent(key, url, archive) + "\n"
	}
	// CMake 3 runs a sub-build for each package each time, which takes long.
	for cmake, rounds := range map[string]int{"cmake": 1, "cmake4": 15} {
		b.Run(cmake, func(b *testing.B) {
			configured := func(lists string) timedCommand {
				p := newProject(b, tree{"cpmfile.json": toJSON(b, manifest), "CMakeLists.txt": head + lists})
				p.lockstep(b, "generate").ok(b)
				c := p.timed(cmake, "-S", ".", "-B", "build")
				c.run(b)
				return c
			}
			// Plain FetchContent never looks for an installed copy, so each is run with and without that search.
			commands := []timedCommand{
				configured("set(LOCKSTEP_FORCE_BUNDLED ON)\n" + ours),
				configured(plain),
				configured(ours),
				configured("set(FETCHCONTENT_TRY_FIND_PACKAGE_MODE ALWAYS)\n" + plain),
			}
			requests := host.Requests()
			times := medianTimes(b, rounds, commands...)
			require.Equal(b, requests, host.Requests())
			reportRatio(b, "ms", times[0], times[1])
			reportRatio(b, "searching-ms", times[2], times[3])
			b.ReportMetric(times[2]/times[1], "searching-ms/ratio-to-plain")
		})
	}
}
