// Command release packs the checkout's commit as the archive of a release, and
// prints the lines with which a project uses it. One commit always gives the same bytes.
//
//	go run ./tools/release [-o DIR] VERSION
package main

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"golang.org/x/mod/module"

	"github.com/lockstep-build/lockstep/internal/version"
)

// snippet is what a project puts in its MODULE.bazel to use the release.
const snippet = `bazel_dep(name = "lockstep", version = %q, dev_dependency = True)
archive_override(
    module_name = "lockstep",
    integrity = "sha256-%s",
    strip_prefix = %q,
    urls = [%q],
)
`

func main() {
	dir := flag.String("o", "dist", "write the archive to `DIR`")
	flag.Parse()
	err := errors.New("usage: go run ./tools/release [-o DIR] VERSION")
	if flag.NArg() == 1 {
		err = release(strings.TrimPrefix(flag.Arg(0), "v"), *dir)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(2)
	}
}

// release writes the archive of a version, such as 1.2.3, to a folder, and prints the snippet for it.
func release(number, dir string) error {
	tag := "v" + number
	top := "lockstep-" + number
	if err := module.Check(strings.TrimPrefix(version.Repository, "https://"), tag); err != nil {
		return fmt.Errorf("`go install` would refuse the version: %w", err)
	}
	if tag != module.CanonicalVersion(tag) || (version.Build{Version: tag}).Release() == "" {
		return fmt.Errorf("%s is not a release's version; write it like 1.2.3 or 1.2.3-rc.1", number)
	}
	source, err := committedSource(tag)
	if err != nil {
		return err
	}
	const moduleCall = "module(\n    name = \"lockstep\",\n"
	archive, err := pack(source, top, []stamp{
		{file: "MODULE.bazel", old: moduleCall, new: moduleCall + fmt.Sprintf("    version = %q,\n", number)},
		{file: "internal/version/version.go", old: `const stamp = ""`, new: fmt.Sprintf("const stamp = %q", tag)},
	})
	if err != nil {
		return err
	}
	file := filepath.Join(dir, "lockstep-"+tag+".tar.gz")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(file, archive, 0o666); err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "wrote", file)
	sum := sha256.Sum256(archive)
	url := version.Repository + "/releases/download/" + tag + "/" + filepath.Base(file)
	_, err = fmt.Printf(snippet, number, base64.StdEncoding.EncodeToString(sum[:]), top, url)
	return err
}

// committedSource returns HEAD as a tar file. It fails if a tracked file has
// changes that are not committed, or if the tag exists and names another commit.
func committedSource(tag string) ([]byte, error) {
	changed, err := git("status", "--porcelain", "--untracked-files=no")
	if err != nil {
		return nil, err
	}
	if len(changed) > 0 {
		return nil, fmt.Errorf("these changes would be left out; commit them first:\n%s", changed)
	}
	anywhere, err := git("tag", "--list", tag)
	if err != nil {
		return nil, err
	}
	atHead, _ := git("tag", "--list", tag, "--points-at", "HEAD")
	if len(anywhere) > len(atHead) {
		return nil, fmt.Errorf("the tag %s names another commit; check it out, or choose another version", tag)
	}
	// The user's git settings must not change the files' bytes.
	return git("-c", "core.autocrlf=false", "-c", "core.eol=lf", "-c", "core.attributesFile=",
		"archive", "--format=tar", "HEAD")
}

// git runs git in the current folder, and returns its output.
func git(args ...string) ([]byte, error) {
	command := exec.Command("git", args...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	return out, nil
}
