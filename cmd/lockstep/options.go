package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/shell"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver/cpmfile"
)

// options hold the flags that several commands take.
type options struct {
	// dir is -C as the user typed it, or "".
	dir     string
	offline bool
	// dryRun is false for a command that has no such flag.
	dryRun bool
	// refreshesTargets is true if an edit must translate again the packages that it changes.
	refreshesTargets bool
	// copiesRegistryPatches is true if what a registry changes in a module's sources is to become a patch.
	copiesRegistryPatches bool
	// makesProject is true if the command sets up the folder that it is run in, whatever is above that.
	makesProject bool
	// writesProject is true if the command writes to the project, all at once or not at all.
	writesProject bool
	// loadsAtOnce is true if the command loads the project as soon as it is open.
	loadsAtOnce bool
	// flags are those that stand for directives, in the order of the command line.
	flags []settings.Flag
	// downloadMirrors are the values of --download-mirror.
	downloadMirrors []string
	// verbose is true if a terminal is to get every line, and no summaries.
	verbose bool
	// console is where the command prints.
	console console
}

// A settingFlag records each use of a flag that stands for a directive.
type settingFlag struct {
	name string
	into *[]settings.Flag
}

func (f settingFlag) Set(value string) error {
	*f.into = append(*f.into, settings.Flag{Name: f.name, Value: value})
	return nil
}

func (settingFlag) String() string { return "" }
func (settingFlag) Type() string   { return "string" }

// addOptions adds the flags that every command takes. The result has their values once cobra has parsed them.
func addOptions(root *cobra.Command, c console) *options {
	o := &options{console: c}
	flags := root.PersistentFlags()
	flags.StringVarP(&o.dir, "directory", "C", "", "use the project whose root is `DIR`")
	flags.BoolVar(&o.offline, "offline", false, "use only the download cache")
	flags.BoolVar(&o.verbose, "verbose", false, "print every line on a terminal too, and sum none up")
	flags.StringArrayVar(&o.downloadMirrors, "download-mirror", nil,
		"replace a URL prefix, as `FROM=TO`, in lockstep's own downloads only (repeats; also $"+
			settings.DownloadMirrorVariable+")")
	for name, usage := range map[string]string{
		"manifest": "read the manifest `FILE`, and search for none (repeats)",
		"override": "read the rapids override `FILE` (repeats, in order)",
		"var":      "give a placeholder its value, as `NAME=VALUE` (repeats)",
		"dialect":  "read cpmfile.json in the dialect `NAME`, such as cpmfile-2026-07",
		"mirror":   "replace a URL prefix, as `FROM=TO`, in the generated files too (repeats)",
		"out":      "write the generated files to `DIR` (default " + settings.DefaultOut + ")",
	} {
		flags.Var(settingFlag{name, &o.flags}, name, usage)
	}
	completeWith(root, "dialect", cpmfile.Dialects())
	return o
}

// bazelWorkspace returns the caller's workspace under "bazel run", and else "".
// There the current folder is of no use, since Bazel starts a program in its runfiles.
func bazelWorkspace() string { return os.Getenv("BUILD_WORKSPACE_DIRECTORY") }

// root returns the absolute path of the project, which may be above the current folder unless a flag says where it is.
func (o *options) root() (string, error) {
	start, err := o.startDir()
	namesFiles := slices.ContainsFunc(o.flags, func(flag settings.Flag) bool {
		return slices.Contains([]string{"manifest", "override", "out"}, flag.Name)
	})
	if err != nil || o.dir != "" || namesFiles || o.makesProject {
		return start, err
	}
	return project.FindRoot(start), nil
}

// startDir returns the absolute path at which the paths of flags start. That is the folder which -C names, from where
// the user typed it. With no -C it is Bazel's workspace, or else the current folder.
func (o *options) startDir() (string, error) {
	root := o.dir
	if root == "" {
		root = bazelWorkspace()
	} else if bazelWorkspace() != "" && !filepath.IsAbs(root) {
		root = filepath.Join(cmp.Or(os.Getenv("BUILD_WORKING_DIRECTORY"), bazelWorkspace()), root)
	}
	root, err := filepath.Abs(root)
	if err != nil {
		return "", err
	}
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		return "", fmt.Errorf("%s is not a folder; give -C the project's root", root)
	}
	return root, nil
}

// commandLine returns the line that runs another command with the same options.
func (o *options) commandLine(command string) string {
	words := []string{"lockstep"}
	if bazelWorkspace() != "" {
		words = []string{"bazel run @lockstep//cmd/lockstep --"}
	}
	if o.dir != "" {
		words = append(words, "-C", shell.Word(o.dir))
	}
	words = append(words, command)
	for _, flag := range o.flags {
		words = append(words, "--"+flag.Name, shell.Word(flag.Value))
	}
	return strings.Join(words, " ")
}
