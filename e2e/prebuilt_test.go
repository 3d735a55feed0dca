package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

// platformRules are lines for a BUILD file that declare platforms with names such as linux_x86_64.
const platformRules = `
[platform(name = os + "_" + cpu, constraint_values = ["@platforms//os:" + os, "@platforms//cpu:" + cpu])
 for os in ["linux", "macos", "freebsd", "openbsd"] for cpu in ["x86_64", "aarch64"]]
`

// prebuiltProject has one "ci" entry, ssl, with archives for three platforms.
func prebuiltProject(t *testing.T, host *testhost.Host, mirror, dialect string) *project {
	for _, platform := range []string{"linux-amd64", "linux-aarch64", "macos-universal"} {
		files := tree{platform + ".txt": "", "CMakeLists.txt": `message(STATUS "[` + platform + `]")`}
		archive := pack(t, files, "cf", "--zstd")
		file := "acme/ssl/releases/download/v3.0/ssl-" + platform + "-3.0.tar.zst"
		host.Put(t, file, archive)
		host.Put(t, file+".sha512sum", []byte(sha512Of(archive)+"\n"))
	}
	directives := fmt.Sprintf(`# gazelle:lockstep_dialect %s
# gazelle:lockstep_mirror https://github.com=%s
`, dialect, mirror)
	entry := object{"ci": true, "package": "Alder", "repo": "acme/ssl", "version": "3.0"}
	return newBazelProject(t, installedAlder.With(tree{
		"BUILD.bazel":    directives + platformRules,
		"cpmfile.json":   toJSON(t, object{"ssl": entry}),
		"CMakeLists.txt": cmakeLists("lockstep_add(ssl)"),
	}))
}

// filesFor asks Bazel for a target's files on one of the platforms of platformRules.
func (p *project) filesFor(t *testing.T, m mode, platform, target string) result {
	return p.bazel(t, m, "cquery", "--output=files", "--platforms=//:"+platform, target)
}

// configureFor configures a new build folder for another system, on which Alder is installed.
func (p *project) configureFor(t *testing.T, cmake, system, processor string) result {
	return p.configure(t, cmake, tempDir(t),
		"-DCMAKE_SYSTEM_NAME="+system,
		"-DCMAKE_SYSTEM_PROCESSOR="+processor,
		"-DAlder_DIR="+p.dir+"/prefix/Alder")
}

func TestPrebuiltWithNoLock(t *testing.T) {
	host := testhost.New(t)
	p := prebuiltProject(t, host, "file://"+host.Dir, "cpmfile-2026-07")
	assert.Equal(t, 1, strings.Count(p.lockstep(t, "generate").ok(t).output, "warning: ssl: not pinned"))

	forEachMode(t, func(t *testing.T, m mode) {
		assert.Contains(t, p.filesFor(t, m, "linux_aarch64", "@ssl").ok(t).stdout, "linux-aarch64.txt")
	})
	assert.Contains(t, p.filesFor(t, bzlmod, "macos_x86_64", "@ssl").ok(t).stdout, "macos-universal.txt")
	const noArchive = "ssl has no prebuilt archive for this platform"
	assert.Contains(t, p.filesFor(t, bzlmod, "openbsd_x86_64", "@ssl").fails(t), noArchive)
	forEachCMake(t, func(t *testing.T, cmake string) {
		assert.Contains(t, p.configureFor(t, cmake, "Linux", "aarch64").ok(t).output, "[linux-aarch64]")
		assert.Contains(t, p.configureFor(t, cmake, "OpenBSD", "amd64").fails(t), noArchive+", openbsd-x86_64")
	})

	// Both builds check the hash that is published beside the archive.
	host.Put(t, "acme/ssl/releases/download/v3.0/ssl-linux-amd64-3.0.tar.zst.sha512sum", []byte(sha512Of(nil)))
	assert.Contains(t, p.filesFor(t, bzlmod, "linux_x86_64", "@ssl").fails(t), "Checksum was")
	assert.Contains(t, p.configureFor(t, "cmake", "Linux", "x86_64").fails(t), "wrong hash")

	// An older dialect takes an installed copy where it has no archive.
	p.lockstep(t, "generate", "--dialect", "cpmfile-2025-12").ok(t)
	assert.Contains(t, p.configureFor(t, "cmake", "OpenBSD", "amd64").ok(t).output, "[system ]")
}

func TestPrebuiltWithALock(t *testing.T) {
	host := testhost.New(t)
	p := prebuiltProject(t, host, host.HTTP, "cpmfile-2025-12")
	expunge(t)
	const missing = "https://github.com/acme/ssl/releases/download/v3.0/ssl-freebsd-amd64-3.0.tar.zst"
	assert.Contains(t, p.lockstep(t, "lock").ok(t).output, "ssl (freebsd-amd64): "+missing+" does not exist")
	p.lockstep(t, "check", "--locked").ok(t)
	assert.NotContains(t, p.read(t, "third_party/lockstep/deps.bzl"), "lockstep_http_archive")

	requests := host.Requests()
	assert.Contains(t, p.filesFor(t, bzlmod, "linux_aarch64", "@ssl").ok(t).stdout, "linux-aarch64.txt")
	assert.Equal(t, requests+1, host.Requests(), "only the archive in use is fetched")
	message := p.filesFor(t, bzlmod, "freebsd_x86_64", "@ssl").fails(t)
	assert.Contains(t, message, "It has: linux-aarch64, linux-x86_64, macos")
	assert.Contains(t, p.configureFor(t, "cmake", "FreeBSD", "amd64").ok(t).output, "[system ]")

	build := tempDir(t)
	p.configure(t, "cmake", build, "-DCMAKE_SYSTEM_NAME=Linux", "-DCMAKE_SYSTEM_PROCESSOR=aarch64").ok(t)
	assert.Equal(t, `ok   Bazel: ssl (linux-aarch64): matches the lock
ok   CMake: ssl (linux-aarch64): matches the lock
`, p.verify(t, "--cmake-build", build).ok(t).stdout)

	build = tempDir(t)
	p.configure(t, "cmake", build, "-DCMAKE_SYSTEM_NAME=Linux", "-DCMAKE_SYSTEM_PROCESSOR=x86_64").ok(t)
	report := p.verify(t, "--cmake-build", build).ok(t).stdout
	assert.Contains(t, report, "ok   Bazel: ssl (linux-amd64)", "Bazel fetches the archive that CMake used")
}

func TestProprietaryBinary(t *testing.T) {
	host := testhost.New(t)
	_, entry := serveLibrary(t, host, "source", tree{"source.txt": "", "CMakeLists.txt": `message(STATUS "[source]")`})
	binary := tree{"lib/binary.txt": "", "CMakeLists.txt": `message(STATUS "[binary]")`}
	host.Put(t, "binary-1.0-cuda12x.tar.gz", binary.TarGz(t))
	entry["proprietary_binary"] = object{
		"aarch64-linux": host.HTTP + "/binary-${version}-cuda${cuda-toolkit-version-mapping}.tar.gz",
	}
	entry["proprietary_binary_cuda_version_mapping"] = object{"12": "12x"}
	p := newBazelProject(t, tree{
		"BUILD.bazel": `# gazelle:lockstep_package comp prebuilt=true build_file=comp.BUILD
# gazelle:lockstep_var cuda-toolkit-version=12.4
` + platformRules,
		"comp.BUILD":     `filegroup(name = "text", srcs = glob(["**/*.txt"]), visibility = ["//visibility:public"])`,
		"versions.json":  toJSON(t, object{"packages": object{"comp": entry}}),
		"CMakeLists.txt": cmakeLists("lockstep_add(comp)"),
	})
	p.lockstep(t, "lock").ok(t)
	for processor, want := range map[string]string{"aarch64": "binary", "x86_64": "source"} {
		t.Run(processor, func(t *testing.T) {
			assert.Contains(t, p.filesFor(t, bzlmod, "linux_"+processor, "@comp//:text").ok(t).stdout, want+".txt")
			assert.Contains(t, p.configureFor(t, "cmake", "Linux", processor).ok(t).output, "["+want+"]")
		})
	}
}
