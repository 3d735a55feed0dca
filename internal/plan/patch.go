package plan

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/charset"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Patch is a patch as both builds apply it.
type Patch struct {
	resolver.Patch
	// Path is the file that CMake reads, from the root.
	Path string
	// Label is the file that Bazel reads.
	Label string
	// Copy is the path, in the output folder, of the file to generate for a
	// patch that has no label of its own, or only CRLF line ends. It is "" for any other.
	Copy string
	// Command reads the patch on standard input, in the tree's root.
	Command []string
}

// Name returns a short name for messages.
func (p Patch) Name() string {
	if p.File == "" {
		return path.Base(p.Copy)
	}
	return path.Base(p.File)
}

// Digest returns the SHA-256 of the patch, whatever line ends git checked it out with.
func (p Patch) Digest() string {
	sum := sha256.Sum256(charset.NormalizeLineEnds(p.Content))
	return hex.EncodeToString(sum[:])
}

// Command returns the command that patches the tree by a method. No word of it
// has a space, a quote or a semicolon.
func (t *Tree) Command(method resolver.PatchMethod) []string {
	if method == resolver.GitApply && t.Source.Type != resolver.Git {
		// Below some other work tree, such as the user's, git would skip every file and succeed.
		return strings.Fields("git --git-dir=.lockstep-none -c core.autocrlf=false apply --whitespace=nowarn")
	}
	return strings.Fields(commands[method])
}

var commands = map[resolver.PatchMethod]string{
	// --forward and --batch give the answers that patch assumes with no terminal.
	// --force would instead apply a patch twice if fuzz lets it.
	resolver.PatchProgram: "patch -p1 --forward --batch --no-backup-if-mismatch",
	resolver.GitApply:     "git apply --whitespace=fix",
	resolver.GitAm:        "git -c user.name=lockstep -c user.email=lockstep@invalid am -3 --no-gpg-sign",
}

// unsafeInPath matches what a label, a CMake list or a shell word may not hold.
var unsafeInPath = regexp.MustCompile(`[^\w./+=,@-]`)

// IsPlainPath reports whether a path needs no quoting in a shell.
func IsPlainPath(name string) bool { return !unsafeInPath.MatchString(name) }

func (pl planner) patches(tree *Tree) []Patch {
	p := tree.Package
	patches := make([]Patch, len(p.Patches))
	for i, resolved := range p.Patches {
		patch := Patch{Patch: resolved, Command: tree.Command(resolved.Method)}
		if patch.File != "" {
			patch.Content = charset.NormalizeLineEnds(patch.Content)
		}
		// git would not take the CRLF form for the same patch, so nothing may read that file.
		if fs.ValidPath(patch.File) && IsPlainPath(patch.File) && bytes.Equal(patch.Content, resolved.Content) {
			patch.Path, patch.Label = patch.File, pl.ws.LabelOf(patch.File)
		}
		if patch.Label == "" {
			name := "inline.patch"
			if patch.File != "" {
				name = unsafeInPath.ReplaceAllString(path.Base(patch.File), "_")
			}
			patch.Copy = fmt.Sprintf("patches/%s/%02d-%s", p.Repo, i+1, name)
			patch.Label = workspace.Label(pl.settings.Out, patch.Copy)
		}
		if patch.Path == "" {
			patch.Path = path.Join(pl.settings.Out, patch.Copy)
		}
		patches[i] = patch
	}
	return patches
}
