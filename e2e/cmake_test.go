package e2e

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestSystemOrBundled(t *testing.T) {
	t.Parallel()
	cpm, rapids := serveLibrary(t, testhost.New(t), "alder", tree{
		"CMakeLists.txt": `message(STATUS "[bundled]")`,
		"a.txt":          "old\n",
	})
	patch := inlinePatch(oldToNewPatch)
	// Each copy of the package prints its own name when CMake takes it.
	const (
		system  = "[system ]"
		bundled = "[bundled]"
		local   = "[local]"
		failure = ""
	)
	// A row is one run of CMake, and is named for its switches. In those, LOCAL is the local copy's folder.
	type row struct{ switches, want string }

	for name, test := range map[string]struct {
		// Either cpm or rapids is set. It chooses the manifest, and holds more fields for the entry.
		cpm, rapids object
		dialect     string
		rows        []row
	}{
		"CPMUtil": {cpm: object{"min_version": "1.5"}, rows: []row{
			{"", system},
			{"-DCPMUTIL_FORCE_BUNDLED=ON", bundled},
			{"-DLOCKSTEP_FORCE_BUNDLED=ON", bundled},
			{"-DCPMUTIL_FORCE_BUNDLED=ON -DCPMUTIL_FORCE_SYSTEM=ON", system},
			{"-DLOCKSTEP_FORCE_SYSTEM=ON -DAlder_FORCE_BUNDLED=ON", bundled},
			{"-DAlder_FORCE_SYSTEM=ON -DAlder_FORCE_BUNDLED=ON", system},
			{"-DAlder_FORCE_SYSTEM=ON -Dcall=FORCE_BUNDLED", bundled},
			{"-DCPM_DOWNLOAD_ALL=ON", system},
			{"-DAlder_CUSTOM_DIR=LOCAL", system},
			{"-DAlder_CUSTOM_DIR=LOCAL -DAlder_FORCE_BUNDLED=ON", local},
			{"-DFETCHCONTENT_SOURCE_DIR_ALDER=LOCAL -DAlder_FORCE_BUNDLED=ON", local},
		}},
		"CPMUtil, old": {cpm: object{}, dialect: "cpmfile-2025-12", rows: []row{
			{"-DCPM_Alder_SOURCE=LOCAL", local},
		}},
		"CPMUtil, too old": {cpm: object{"min_version": "3"}, rows: []row{
			{"", bundled},
			{"-DLOCKSTEP_FORCE_SYSTEM=ON", failure},
		}},
		"CPMUtil, bundled": {cpm: object{"bundled": true}, rows: []row{
			{"", bundled},
			{"-DCPMUTIL_FORCE_SYSTEM=ON", system},
		}},
		"CPMUtil, find_args": {cpm: object{"find_args": "CONFIG COMPONENTS a b"}, rows: []row{
			{"", "[system a;b]"},
		}},
		"rapids": {rapids: object{}, rows: []row{
			{"", system},
			{"-DCPM_DOWNLOAD_ALL=ON", bundled},
			{"CPM_DOWNLOAD_ALL=ON", bundled},
			{"-DCPM_DOWNLOAD_ALL=ON CPM_DOWNLOAD_Alder=OFF", system},
			{"-DCPM_DOWNLOAD_Alder=ON CPM_DOWNLOAD_Alder=OFF", bundled},
			{"-DCPM_Alder_SOURCE=LOCAL", local},
			{"-DCPM_Alder_SOURCE=nowhere", failure},
			{"-DLOCKSTEP_FORCE_BUNDLED=ON", bundled},
			{"-DCPMUTIL_FORCE_BUNDLED=ON", system},
		}},
		"rapids, too old": {rapids: object{"version": "3.0rc1"}, rows: []row{
			{"", bundled},
			{"CPM_LOCAL_PACKAGES_ONLY=ON", failure},
		}},
		"rapids, declined": {rapids: object{"always_download": false}, rows: []row{
			{"-DCPM_DOWNLOAD_ALL=ON", system},
		}},
		"rapids, always": {rapids: object{"always_download": true}, rows: []row{
			{"", bundled},
			{"-DCPM_DOWNLOAD_Alder=OFF", system},
		}},
		"rapids, patched": {rapids: object{"patches": []object{patch}}, rows: []row{
			{"-DCPM_DOWNLOAD_Alder=OFF", bundled},
			{"-DCPM_USE_LOCAL_PACKAGES=ON", system},
			{"-DLOCKSTEP_FORCE_SYSTEM=ON", system},
		}},
		"rapids, build patch": {rapids: object{"patches": []object{withFields(patch, object{"build": true})}}, rows: []row{
			{"", system},
		}},
	} {
		t.Run(name, func(t *testing.T) {
			files := tree{"versions.json": toJSON(t, object{"packages": object{"Alder": withFields(rapids, test.rapids)}})}
			key := "Alder"
			if test.cpm != nil {
				key = "the-key"
				test.cpm["package"] = "Alder"
				files = tree{"cpmfile.json": toJSON(t, object{key: withFields(cpm, test.cpm)})}
			}
			if test.dialect != "" {
				files["BUILD"] = "# gazelle:lockstep_dialect " + test.dialect
			}
			files["CMakeLists.txt"] = cmakeLists("lockstep_add("+key+" ${call})", `message(STATUS "added=${Alder_ADDED}")`)
			p := newProject(t, installedAlder.With(files))
			p.lockstep(t, "generate").ok(t)
			for _, row := range test.rows {
				switches := strings.Fields(row.switches)
				for i := range switches {
					switches[i] = strings.Replace(switches[i], "=LOCAL", "="+p.dir+"/local", 1)
				}
				switches = append(switches, "-DCMAKE_PREFIX_PATH="+p.dir+"/prefix")
				t.Run(cmp.Or(row.switches, "no switch"), func(t *testing.T) {
					forEachCMake(t, func(t *testing.T, cmake string) {
						got := p.configure(t, cmake, t.TempDir(), switches...)
						if row.want == failure {
							assert.Contains(t, got.fails(t), "lockstep: "+key)
							return
						}
						assert.Contains(t, got.ok(t).output, row.want)
						assert.Equal(t, 1, strings.Count(got.output, "-- ["), "only one copy is taken")
						wantAdded := !strings.HasPrefix(row.want, "[system")
						assert.Equal(t, wantAdded, strings.Contains(got.output, "added=YES"))
					})
				})
			}
		})
	}
}

func TestAddingAPackage(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	const awkward = "a\"b\\c;d ${x} @y@ ]==] [ #é\nnext"
	alder, _ := serveLibrary(t, host, "alder", tree{
		"CMakeLists.txt": `message(FATAL_ERROR "source_subdir was not used")`,
		"s;u b/CMakeLists.txt": `cmake_minimum_required(VERSION 2.8.12)
option(BARE "" OFF)
set(CACHED default CACHE STRING "")
file(WRITE "${CMAKE_BINARY_DIR}/seen" "${BARE}|${CACHED}|${LATER}|${CALLER}|${TEXT}")
add_custom_target(alder ALL COMMAND "${CMAKE_COMMAND}" -E touch "${CMAKE_BINARY_DIR}/alder-built")`,
	})
	_, birch := serveLibrary(t, host, "birch", tree{"CMakeLists.txt": `include(FetchContent)
FetchContent_Declare(alder URL "` + host.HTTP + `/another-alder.tar.gz" DOWNLOAD_EXTRACT_TIMESTAMP OFF)
FetchContent_MakeAvailable(alder)
find_package(Alder 9 REQUIRED)
add_custom_target(birch ALL COMMAND "${CMAKE_COMMAND}" -E touch "${CMAKE_BINARY_DIR}/birch-built")`})
	p := newProject(t, tree{
		"BUILD": `# gazelle:lockstep_package the-key option="LATER directive"`,
		"cpmfile.json": toJSON(t, object{"the-key": withFields(alder, object{
			"package":       "Alder",
			"source_subdir": "s;u b",
			"options":       []string{"BARE", "CACHED  mine", "LATER manifest", "TEXT " + awkward},
		})}),
		"versions.json": toJSON(t, object{"packages": object{"birch": birch}}),
		"CMakeLists.txt": cmakeLists(`lockstep_add(the-key OPTIONS "CALLER call")
set(first "${Alder_ADDED}")
include(third_party/lockstep/deps.cmake)
lockstep_add(the-key)
lockstep_add(birch)
message(STATUS "${first} ${Alder_ADDED} ${Alder_SOURCE_DIR} ${the-key_SOURCE_DIR} ${Alder_BINARY_DIR} <${TEXT}>")
if(mistake)
lockstep_add(${mistake})
endif()`),
	})
	p.lockstep(t, "generate").ok(t)

	forEachCMake(t, func(t *testing.T, cmake string) {
		build := filepath.Join(tempDir(t), "a b é")
		got := p.configure(t, cmake, build).ok(t)
		assert.Equal(t, "ON|mine|directive|call|"+awkward, readFile(t, filepath.Join(build, "seen")))
		deps := build + "/_deps/the-key"
		assert.Contains(t, got.output, "YES NO "+deps+"-src "+deps+"-src "+deps+"-build <>")

		run(t, build, nil, cmake, "--build", ".").ok(t)
		assert.FileExists(t, filepath.Join(build, "birch-built"))
		assert.NoFileExists(t, filepath.Join(build, "alder-built"), "CPMUtil excludes a package from all")

		assert.Contains(t, p.configure(t, cmake, build, "-Dmistake=cedar").fails(t), `no package has the key "cedar"`)
		assert.Contains(t, p.configure(t, cmake, build, "-Dmistake=birch;DOWNLOAD").fails(t), "unknown arguments: DOWNLOAD")
	})
}

func TestCMakeRefetches(t *testing.T) {
	t.Parallel()
	forEachCMake(t, func(t *testing.T, cmake string) {
		host := testhost.New(t)
		build := tempDir(t)
		p := patchedProject(t, host, newProject)
		p.configure(t, cmake, build).ok(t)
		dir := cmakeTree(t, build, "alder")
		tree{"stray": ""}.Write(t, dir)

		p.replace(t, ".patch/alder/fix.patch", "+new", "+newer")
		run(t, build, nil, cmake, "--build", ".").ok(t)
		assert.Equal(t, tree{"a.txt": "newer\n"}, sources(t, dir), "the build notices the edit, and gets a fresh tree")

		p.replace(t, ".patch/alder/fix.patch", "-old", "-other")
		for range 2 {
			message := p.configure(t, cmake, build).fails(t)
			assert.Contains(t, message, "alder: the patch .patch/alder/fix.patch does not apply")
			assert.Contains(t, message, "lockstep lock")
		}

		host.Put(t, "alder.tar.gz", []byte("other bytes"))
		message := p.configure(t, cmake, build).fails(t)
		assert.Contains(t, message, "wrong hash expected SHA512=")
		assert.Contains(t, message, "received SHA512="+sha512Of([]byte("other bytes")))
	})
}

func TestSourceCacheIsShared(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	cache := t.TempDir()
	p := patchedProject(t, host, newProject)
	var group errgroup.Group
	builds := []string{tempDir(t), tempDir(t), tempDir(t), tempDir(t)}
	results := make([]result, len(builds))
	// All four run at once: each CMake, with the cache named in the environment and on the command line.
	settings := []string{"CPM_SOURCE_CACHE=" + cache, "-DCPM_SOURCE_CACHE=" + cache}
	for i, build := range builds {
		group.Go(func() error {
			results[i] = p.configure(t, cmakes[i%2], build, settings[i/2])
			return nil
		})
	}
	require.NoError(t, group.Wait())
	first := cmakeTree(t, builds[0], "alder")
	for i, build := range builds {
		results[i].ok(t)
		assert.Equal(t, first, cmakeTree(t, build, "alder"))
	}
	assert.Equal(t, 1, host.Requests())
	assert.True(t, strings.HasPrefix(first, cache), first)

	// Another version of the patch gets its own tree.
	p.replace(t, ".patch/alder/fix.patch", "+new", "+newer")
	p.configure(t, "cmake", builds[2]).ok(t)
	assert.Equal(t, tree{"a.txt": "newer\n"}, sources(t, cmakeTree(t, builds[2], "alder")))
	assert.Equal(t, tree{"a.txt": "new\n"}, sources(t, first))

	require.NoError(t, os.RemoveAll(cache))
	message := p.configure(t, "cmake", builds[2], "-DFETCHCONTENT_FULLY_DISCONNECTED=ON").fails(t)
	assert.Contains(t, message, "alder must be fetched")
}

func TestCMakeRefetchesForANewURLButNotForAMirror(t *testing.T) {
	t.Parallel()
	host := testhost.New(t)
	build := tempDir(t)
	p := patchedProject(t, host, newProject)
	p.configure(t, "cmake", build).ok(t)

	p.lockstep(t, "generate", "--mirror", host.HTTP+"="+host.HTTP+"/mirror").ok(t)
	p.configure(t, "cmake", build).ok(t)
	assert.Equal(t, 1, host.Requests())

	host.Put(t, "alder-2.tar.gz", []byte("the next version"))
	p.replace(t, "cpmfile.json", "alder.tar.gz", "alder-2.tar.gz")
	p.lockstep(t, "generate").ok(t)
	assert.Contains(t, p.configure(t, "cmake", build).fails(t), "wrong hash")
}
