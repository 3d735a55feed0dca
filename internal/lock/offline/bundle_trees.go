package offline

import (
	"context"
	_ "embed" // for treeFunctions
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
)

// treesFolder holds what a bundle has for the manifests' own tools. The trees are packed, so that Bazel finds no BUILD
// file in them, and so that they keep their links and run bits however the bundle is carried.
const treesFolder = "cmake-trees"

//go:embed trees.cmake
var treeFunctions string

// ToolInputs are what CPMUtil and rapids-cmake would download for a CMake build that stays on them.
type ToolInputs struct {
	// cpmutil and rapids are the packages of each tool.
	cpmutil, rapids []fetch.Fetched
	rapidsCMake
}

// fetchToolInputs chooses the trees for the tools that the project uses, and gets those parts of the tools that it can.
func fetchToolInputs(
	ctx context.Context, fetcher *fetch.Fetcher, loaded *project.Loaded, fetched []fetch.Fetched,
	diagnostics *resolver.Diagnostics,
) ToolInputs {
	var inputs ToolInputs
	inUse := loaded.ToolsInUse()
	if loaded.Settings.BazelOnly || inUse[resolver.CPMUtil] {
		inputs.cpmutil = forCPMUtil(fetched, diagnostics)
	}
	if !loaded.Settings.BazelOnly && !inUse[resolver.RapidsCMake] {
		return inputs
	}
	for _, f := range fetched {
		switch {
		case f.Package.Lookup.Tool != resolver.RapidsCMake || isForAnotherMachine(f.Tree):
		case f.Platform != nil:
			diagnostics.Warnf(f.Package.Pos, f.String(), "rapids-cmake downloads a prebuilt archive itself, "+
				"so with no network the package must be installed")
		case strings.ContainsAny(f.Package.CMakeName, `/\`):
			diagnostics.Warnf(f.Package.Pos, f.String(), "the key cannot name a folder, so rapids-cmake gets no tree for it")
		default:
			inputs.rapids = append(inputs.rapids, f)
		}
	}
	inputs.rapidsCMake = fetchRapidsCMake(ctx, fetcher, loaded, diagnostics)
	return inputs
}

// addToolInputs packs the tools' trees, and returns the part of initFile that hands them over.
func (b bundle) addToolInputs(ctx context.Context, inputs ToolInputs) (string, error) {
	var calls strings.Builder
	call := func(function, file string, args ...string) {
		fmt.Fprintf(&calls, `_lockstep_offline_%s("${CMAKE_CURRENT_LIST_DIR}/%s/%s"`, function, treesFolder, file)
		for _, arg := range args {
			calls.WriteString("\n  " + cmaketext.Quote(arg))
		}
		calls.WriteString(")\n")
	}
	for _, f := range inputs.cpmutil {
		if err := b.packTree(ctx, f, cpmutilMarkers(f)); err != nil {
			return "", err
		}
		folder := filepath.ToSlash(CPMUtilCacheDir("", f.Tree))
		call("cpmutil", packedName(f.Tree), folder, patchKey(f.Package.Patches), stampOf(f.Cached))
	}
	for _, f := range inputs.rapids {
		if err := b.packTree(ctx, f, nil); err != nil {
			return "", err
		}
		name := strings.ToLower(f.Package.CMakeName)
		call("content", packedName(f.Tree), name, patchKey(f.Package.Patches), stampOf(f.Cached))
	}
	// No repository's name starts with "_", so these two files take the place of no package's.
	if inputs.source.Modules != nil {
		const file = "_rapids-cmake.tar.gz"
		folder, err := inputs.source.Unpatched(ctx, filepath.Dir(b.stage))
		if err != nil {
			return "", err
		}
		defer folder.Remove()
		if err := pack(ctx, folder.Dir, filepath.Join(b.stage, treesFolder, file), true); err != nil {
			return "", err
		}
		call("content", file, "rapids-cmake", patchKey(nil), stampOf(inputs.source))
	}
	if inputs.cpm != nil {
		const file = "_CPM.cmake"
		if err := os.WriteFile(filepath.Join(b.stage, treesFolder, file), inputs.cpm, 0o666); err != nil {
			return "", err
		}
		call("cpm", file)
	}
	if calls.Len() == 0 {
		return "", nil
	}
	return "\n" + treeFunctions + calls.String(), nil
}

func packedName(tree *plan.Tree) string { return tree.Repo + ".tar.gz" }

// packTree adds a package's patched tree, with some more files.
func (b bundle) packTree(ctx context.Context, f fetch.Fetched, markers map[string]string) error {
	folder, err := markedTree(ctx, filepath.Dir(b.stage), f, markers)
	if err != nil {
		return fmt.Errorf("%s: %w", f, err)
	}
	defer folder.Remove()
	return pack(ctx, folder.Dir, filepath.Join(b.stage, treesFolder, packedName(f.Tree)), f.Git != nil)
}
