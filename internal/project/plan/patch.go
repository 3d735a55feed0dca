package plan

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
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
	// patch that a build cannot read in place. It is "" for any other.
	Copy string
	// Program is what both builds apply the patch with. It is the manifest's Method,
	// unless the lock has found that only another one fits.
	Program resolver.PatchMethod
	// Command runs the Program. It reads the patch on standard input, in the tree's root.
	// No word of it has a space, a quote or a semicolon.
	Command []string
	// number counts from 1 in the manifest's list.
	number int
}

// Name returns a short name for messages.
func (p Patch) Name() string {
	if p.File == "" {
		return fmt.Sprintf("%02d-inline.patch", p.number)
	}
	return path.Base(p.File)
}

// Digest returns the SHA-256 of the patch, whatever line ends git checked it out with.
func (p Patch) Digest() string {
	return fmt.Sprintf("%x", sha256.Sum256(input.NormalizeLineEnds(p.Content)))
}

// WithProgram returns a copy of one of the tree's patches, with the given Program and the Command for it.
func (t *Tree) WithProgram(patch Patch, program resolver.PatchMethod) Patch {
	command := commands[program]
	if program == resolver.GitApply && t.Source.Type != resolver.Git {
		command = gitApplyOutsideRepository
	}
	patch.Program = program
	patch.Command = strings.Fields(command)
	return patch
}

var commands = map[resolver.PatchMethod]string{
	// --forward and --batch give the answers that patch assumes with no terminal.
	// --force would instead apply a patch twice if fuzz lets it.
	resolver.PatchProgram: "patch -p1 --forward --batch --no-backup-if-mismatch",
	// git gets its own defaults for each setting of the user's that would change the tree.
	resolver.GitApply: "git -c core.whitespace= apply --whitespace=fix --no-ignore-whitespace",
	resolver.GitAm: "git -c user.name=lockstep -c user.email=lockstep@invalid " +
		"am -3 --no-gpg-sign --no-keep-cr --whitespace=nowarn --no-ignore-whitespace",
}

// gitApplyOutsideRepository is for an unpacked archive. Below some other work tree,
// such as the user's, git would otherwise skip every file and succeed.
const gitApplyOutsideRepository = "git --git-dir=.lockstep-none -c core.autocrlf=false " +
	"apply --whitespace=nowarn --no-ignore-whitespace"

// unsafeInPath matches what a label, a CMake list or a shell word may not hold.
var unsafeInPath = regexp.MustCompile(`[^\w./+=,@-]`)

// IsPlainPath reports whether a path needs no quoting in a shell.
func IsPlainPath(name string) bool { return !unsafeInPath.MatchString(name) }

// manifestPatches returns all of the package's patches, each with the program that the manifest's own tool uses.
func (t *Tree) manifestPatches() []Patch {
	patches := make([]Patch, len(t.Package.Patches))
	for i, resolved := range t.Package.Patches {
		if resolved.File != "" {
			resolved.Content = input.NormalizeLineEnds(resolved.Content)
		}
		patches[i] = t.WithProgram(Patch{Patch: resolved, number: i + 1}, resolved.Method)
	}
	return patches
}

// placePatches decides which file each build reads. That must not depend on the
// line ends of this checkout, which core.autocrlf may have converted. "patch",
// "git am" and Bazel's patcher drop the CRs again. "git apply" does not, so it
// always reads a copy, which the output folder keeps from being converted.
func (pl planner) placePatches(tree *Tree) {
	for i := range tree.Patches {
		patch := &tree.Patches[i]
		if len(patch.Content) == 0 && patch.File != "" {
			// The patch program takes an empty file, and so the manifest's own tool does.
			pl.diagnostics.Warnf(patch.Pos, tree.Package.Name,
				"the patch %s is empty; restore it, or take it off the list", patch.File)
		}
		if fs.ValidPath(patch.File) && IsPlainPath(patch.File) && patch.Program != resolver.GitApply {
			patch.Path = patch.File
			patch.Label = pl.ws.LabelOf(patch.File)
		}
		if patch.Label == "" {
			name := "inline.patch"
			if patch.File != "" {
				name = unsafeInPath.ReplaceAllString(path.Base(patch.File), "_")
			}
			patch.Copy = fmt.Sprintf("patches/%s/%02d-%s", tree.Package.Repo, patch.number, name)
			patch.Label = workspace.Label(pl.settings.Out, patch.Copy)
		}
		if patch.Path == "" {
			patch.Path = path.Join(pl.settings.Out, patch.Copy)
		}
	}
}
