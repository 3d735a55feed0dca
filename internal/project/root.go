package project

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// FindRoot returns the root of the project that an absolute folder belongs to. That is the folder itself if it has a
// project, and else the nearest one above it that has. If there is none within the checkout, it is the folder itself.
func FindRoot(dir string) string {
	if isCheckoutRoot(dir) || isRoot(dir) {
		return dir
	}
	// The search for a manifest may be long, so it is left out if it cannot change the answer.
	if above := rootAbove(dir); above != "" && !hasManifest(dir) {
		return above
	}
	return dir
}

// rootAbove returns the root of the nearest project above a folder and within its checkout, or "".
func rootAbove(dir string) string {
	// A manifest may be in a folder below the root. So the outermost counts, and only if no folder is marked.
	var besideManifest []string
	for above := dir; above != filepath.Dir(above) && !isCheckoutRoot(above); {
		above = filepath.Dir(above)
		if isRoot(above) {
			return above
		}
		if hasFile(above, workspace.ManifestNames...) {
			besideManifest = append(besideManifest, above)
		}
	}
	for _, above := range slices.Backward(besideManifest) {
		if hasManifest(above) {
			return above
		}
	}
	return ""
}

// isRoot reports whether a folder has a file that only the root of a project has.
func isRoot(dir string) bool {
	return hasFile(dir, workspace.BoundaryFileNames...) || hasFile(dir, lockfile.Name) ||
		output.OpenFolder(workspace.Disk(dir), settings.DefaultOut).InUse()
}

func isCheckoutRoot(dir string) bool {
	_, err := os.Lstat(filepath.Join(dir, ".git"))
	return err == nil
}

func hasFile(dir string, names ...string) bool {
	return workspace.Open(workspace.Disk(dir)).First(".", names...) != ""
}

// hasManifest reports whether a folder, taken for a root, has a manifest or a fault that a command should report.
func hasManifest(dir string) bool {
	var diagnostics resolver.Diagnostics
	p, _ := Open(dir, nil, &diagnostics) // the diagnostics have the error
	return p.HasManifest(p.FindManifests(nil, &diagnostics)) || diagnostics.HasErrors()
}
