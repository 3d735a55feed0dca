package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/lock/verify"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/compare"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

var verifyHelp = help{
	short: "Fail if a build fetched, or compiles, other bytes",
	long: `Verify compares the files that each build has really fetched with the lock, and
names those that differ. It needs "lockstep lock" first. It asks the bazel on
PATH for Bazel's copies, and lets it fetch any that it lacks, except with
--offline. For CMake's copies, configure a build and give its folder. It checks
only the manifest's packages, and warns if other pins do not agree.

With --compile it also compares what the two compilers see, and names the
define, header or flag that differs. Bazel's mode follows CMake's build type.
Give Bazel any other flags of your build after "--".

The exit status is 1 if a line says FAIL. These are the usual remedies:

  differs from the lock   delete that copy and, for CMake, the build folder too;
                          then build again. If the package's own CMake code has
                          made the change, accept it in the root BUILD file:
                          # gazelle:lockstep_package KEY waive=PATTERN
  taken from the system   configure with -DLOCKSTEP_FORCE_BUNDLED=ON, or with
                          -DCPMUTIL_FORCE_BUNDLED=ON or -DCPM_DOWNLOAD_ALL=ON
                          if CMake uses CPMUtil or rapids-cmake
  a define or a flag      give both builds the same one. In Bazel, the flag
                          --per_file_copt=REGEX@FLAG reaches a package's own
                          rules. For a package's CMake option, add this line
                          and run "lockstep targets KEY":
                          # gazelle:lockstep_package KEY option="NAME VALUE"
  any compile finding     if it does no harm, accept it in the root BUILD file:
                          # gazelle:lockstep_waive_compile KEY file=PATH REASON
                          Write define=NAME in place of file= for a define.`,
	example: `
  lockstep verify
  cmake -B build
  lockstep verify --cmake-build build
  lockstep verify --compile --cmake-build build
  # Give Bazel the flags of your own build.
  lockstep verify --compile --cmake-build build -- --config=release`,
	network: "for what the caches lack",
	page:    "lock.md#verify",
}

// verifyFlags hold the flags of "verify".
type verifyFlags struct {
	cmakeBuild, outputBase string
	noBazel, compile       bool
}

func verifyCommand(o *options) *cobra.Command {
	var chosen verifyFlags
	command := verifyHelp.command("verify [-- BAZEL_FLAGS]")
	command.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && cmd.ArgsLenAtDash() != 0 {
			return errors.New("only flags for Bazel may follow")
		}
		return nil
	}
	flags := command.Flags()
	flags.StringVar(&chosen.cmakeBuild, "cmake-build", "", "verify the CMake build folder `DIR`")
	flags.BoolVar(&chosen.noBazel, "no-bazel", false, "leave Bazel's trees out")
	flags.StringVar(&chosen.outputBase, "bazel-output-base", "", "look in `DIR`, and do not ask Bazel for it")
	flags.BoolVar(&chosen.compile, "compile", false, "also compare what the two builds' compilers see")
	format := addFormat(command, "text", "json")
	command.RunE = o.reading(func(r *run) error {
		if err := chosen.check(r.args); err != nil {
			return err
		}
		result, err := r.verify(chosen)
		if err != nil {
			return err
		}
		items := result.items()
		unsettled := audit.WarnOfUnsettled(r.project, r.diagnostics)
		r.concludeReport(format, r.verifyConclusion(items, result.fails(), unsettled, chosen))
		if format.is("json") {
			err = printJSON(r.stdout(), result.toJSON())
		} else {
			err = r.printVerification(items, result.compile)
		}
		if result.fails() {
			return cmp.Or(err, errDrift)
		}
		return err
	})
	return command
}

// check refuses the flags that do not go together.
func (f verifyFlags) check(bazelFlags []string) error {
	switch {
	case f.compile && f.noBazel:
		return errors.New("--compile compares the two builds; drop --no-bazel")
	case f.compile && f.cmakeBuild == "":
		return errors.New("--compile needs a configured CMake build; pass --cmake-build DIR")
	case !f.compile && len(bazelFlags) > 0:
		return errors.New("only --compile takes flags for Bazel; pass it, or drop them")
	case len(bazelFlags) > 0 && !strings.HasPrefix(bazelFlags[0], "-"):
		return fmt.Errorf("%q is not a flag; after -- give only flags of `bazel build`, and no target", bazelFlags[0])
	case f.noBazel && f.cmakeBuild == "":
		return errors.New("--no-bazel leaves nothing to verify; pass --cmake-build too")
	}
	return nil
}

// A verification is the result of "verify".
type verification struct {
	loaded *project.Loaded
	trees  []verify.Verdict
	// compile is nil without --compile.
	compile *compare.Report
}

func (v *verification) fails() bool {
	compileFails := v.compile != nil && v.compile.Fails()
	return compileFails || slices.ContainsFunc(v.trees, func(tree verify.Verdict) bool { return !tree.OK })
}

func (r *run) verify(flags verifyFlags) (*verification, error) {
	loaded, err := r.load()
	if err != nil {
		return nil, err
	}
	if err := verify.RequireLock(loaded); err != nil {
		return nil, err
	}
	chosen := verify.Options{CMakeBuild: r.absolute(flags.cmakeBuild), Offline: r.offline}
	if chosen.CMakeBuild != "" {
		// A wrong folder is reported before Bazel is started.
		cache, err := cmaketext.ReadCache(chosen.CMakeBuild)
		if err != nil {
			return nil, err
		}
		loaded.WarnOfBuildFilesInCMake(chosen.CMakeBuild, cache, r.diagnostics)
	}
	if !flags.noBazel {
		if chosen.Bazel, err = verify.OpenBazel(r.ctx, loaded, r.absolute(flags.outputBase), r.args); err != nil {
			return nil, err
		}
	}
	v := &verification{loaded: loaded}
	return v, r.withFetcher(func(fetcher *fetch.Fetcher) (err error) {
		if flags.compile {
			return r.verifyCompile(v, chosen, fetcher)
		}
		v.trees, err = verify.Run(r.ctx, loaded, fetcher, chosen, r.diagnostics)
		return err
	})
}

// verifyCompile checks the trees and compares the compilations. Asking a
// build for its commands may fetch a tree again, so both are asked before the trees are read.
func (r *run) verifyCompile(v *verification, chosen verify.Options, fetcher *fetch.Fetcher) (err error) {
	if chosen.Bazel.IsForeign {
		return fmt.Errorf("another major version of Bazel than the one on PATH has filled %s; "+
			"put that version first on PATH, since --compile must run it", chosen.Bazel.OutputBase)
	}
	request := compare.Request{Root: string(v.loaded.Disk), Display: fetcher.Display}
	if request.CMake, err = compare.ReadCMake(r.ctx, chosen.CMakeBuild, r.args, fetcher.Display); err != nil {
		return err
	}
	inCMake, err := verify.CMakeCopies(chosen.CMakeBuild, v.loaded.Plan)
	if err != nil {
		return err
	}
	fetcher.Display.Printf("asking Bazel for its compile commands")
	bazel := compare.Bazel{
		Root:       request.Root,
		OutputBase: chosen.Bazel.OutputBase,
		Flags:      r.args,
		Major:      chosen.Bazel.Major,
		Offline:    r.offline,
	}
	if request.Bazel, err = bazel.Analyse(r.ctx, packagesOf(v.loaded, inCMake), request.CMake); err != nil {
		return err
	}
	if v.trees, err = verify.Run(r.ctx, v.loaded, fetcher, chosen, r.diagnostics); err != nil {
		return err
	}
	var copies []verify.Copy
	for _, tree := range v.trees {
		// Of the packages that share a CMake name, the check has found out which the folder holds.
		if i := slices.IndexFunc(tree.Packages, func(p *plan.Package) bool { return p.Name == tree.Name }); i >= 0 {
			tree.Packages = tree.Packages[i : i+1]
		}
		copies = append(copies, tree.Copy)
	}
	request.Packages = packagesOf(v.loaded, copies)
	v.compile, err = compare.Run(r.ctx, request, r.diagnostics)
	return err
}

// packagesOf returns all the packages, with the folders that some copies have for them.
func packagesOf(loaded *project.Loaded, copies []verify.Copy) []*compare.Package {
	var packages []*compare.Package
	for _, planned := range loaded.Plan.Packages {
		pkg := &compare.Package{Package: planned}
		for _, c := range copies {
			switch {
			case !slices.Contains(c.Packages, planned) || c.Stray != nil || c.Failed:
			case c.Build == verify.Bazel:
				pkg.BazelDirs = append(pkg.BazelDirs, c.Dir)
			case c.Dir == "":
				pkg.FromSystem = true
			default:
				pkg.CMakeDir = c.Dir
			}
		}
		packages = append(packages, pkg)
	}
	return packages
}
