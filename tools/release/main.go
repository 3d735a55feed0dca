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

func release(number, dir string) error {
	tag, top := "v"+number, "lockstep-"+number
	if err := module.Check(strings.TrimPrefix(version.Repository, "https://"), tag); err != nil {
		return fmt.Errorf("`go install` would refuse the version: %w", err)
	} else if tag != module.CanonicalVersion(tag) || (version.Build{Version: tag}).Release() == "" {
		return fmt.Errorf("%s is not a release's version; write it like 1.2.3 or 1.2.3-rc.1", number)
	}
	source, err := committedSource(tag)
	if err != nil {
		return err
	}
	archive, err := pack(source, top, []stamp{
		{"MODULE.bazel", "module(\n    name = \"lockstep\",\n", fmt.Sprintf("module(\n    name = \"lockstep\",\n    version = %q,\n", number)},
		{"internal/version/version.go", `const stamp = ""`, fmt.Sprintf("const stamp = %q", tag)},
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

// committedSource returns HEAD as a tar file, if that is what the maintainer sees and what the tag names.
func committedSource(tag string) ([]byte, error) {
	if changed, err := git("status", "--porcelain", "--untracked-files=no"); err != nil {
		return nil, err
	} else if len(changed) > 0 {
		return nil, fmt.Errorf("these changes would be left out; commit them first:\n%s", changed)
	}
	if other, err := git("tag", "--list", tag); err != nil {
		return nil, err
	} else if here, _ := git("tag", "--list", tag, "--points-at", "HEAD"); len(other) > len(here) {
		return nil, fmt.Errorf("the tag %s names another commit; check it out, or choose another version", tag)
	}
	return git("-c", "core.autocrlf=false", "-c", "core.eol=lf", "-c", "core.attributesFile=", "archive", "--format=tar", "HEAD")
}

func git(args ...string) ([]byte, error) {
	command := exec.Command("git", args...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	return out, nil
}
