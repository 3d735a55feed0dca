package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/edit/importer"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

var importHelp = help{
	short: "Move the hand-written pins into one manifest",
	long: `Import writes a manifest from the pins that "lockstep audit" finds, or adds them
to one. FILE is versions.json, which is the default, or cpmfile.json, in any
folder of the project.

With --apply it also replaces the old declarations in both builds, locks the
packages and generates. A dependency whose edits might change a build stays as
it is in both, and the report says what to do about it. So does one whose pins
differ, until --prefer says which build is right.

Without --apply it edits no declaration, and lists the edits for you to make.`,
	example: `
  # See the whole change first, and then make it.
  lockstep import --apply --prefer bazel --dry-run
  lockstep import --apply --prefer bazel
  # Move one dependency, at the version that CMake has.
  lockstep import --apply --only fmt --prefer cmake`,
	network: "with --apply or --online, and for a missing hash",
	page:    "import.md",
}

func importCommand(o *options) *cobra.Command {
	command := importHelp.command("import [FILE]")
	command.Args = cobra.MaximumNArgs(1)
	command.PreRun = func(*cobra.Command, []string) { o.makesProject = true }
	chosen := importer.Options{Prefer: preferences{}}
	command.Flags().BoolVar(&chosen.Apply, "apply", false, "also edit the declarations, lock and generate")
	command.Flags().StringArrayVar(&chosen.Only, "only", nil, "import just the dependency with this `NAME` (repeats)")
	command.Flags().Var(preferences(chosen.Prefer), "prefer",
		"where the builds do not agree, take this one's pin, of all dependencies or of one (repeats)")
	completeWith(command, "prefer", []string{string(pins.Bazel), string(pins.CMake)})
	online := addOnline(command)
	command.RunE = o.writing(func(r *run) (err error) {
		if len(r.args) > 0 {
			chosen.File = r.projectName(r.args[0])
		}
		if chosen.Refs, err = online(r); err != nil {
			return err
		}
		var result importer.Result
		err = r.withFetcher(func(fetcher *fetch.Fetcher) (err error) {
			chosen.Fetcher = fetcher
			if chosen.Apply && chosen.Refs == nil && !r.offline {
				downloadMirrors, _ := r.prepareDownloads() // withFetcher has reported its error.
				chosen.Refs = audit.NewRefs(r.ctx, r.project.Settings.Mirrors, downloadMirrors)
			}
			result, err = importer.Run(r.ctx, r.project, chosen, r.diagnostics)
			return cmp.Or(r.ctx.Err(), err)
		})
		if err == nil && len(result.Changes) > 0 {
			err = r.write(result.Changes)
		}
		if err == nil {
			r.printImport(result, chosen.Apply)
		}
		return err
	})
	return o.withDryRun(command)
}

// preferences is the value of --prefer: a build for each name, and for "" the one for all others.
type preferences map[string]pins.System

func (p preferences) Set(value string) error {
	at := strings.LastIndex(value, "=")
	build := pins.System(value[at+1:])
	if isBuild := build == pins.Bazel || build == pins.CMake; at == 0 || !isBuild {
		return errors.New("use one of bazel, cmake, NAME=bazel, NAME=cmake")
	}
	p[value[:max(at, 0)]] = build
	return nil
}

func (p preferences) String() string { return string(p[""]) }
func (p preferences) Type() string   { return "[NAME=]bazel|cmake" }

// printImport prints what an import has done, and what it leaves to the user. It keeps clear of a dry run's diff.
func (r *run) printImport(result importer.Result, isApplied bool) {
	out := r.styled(r.console.outTerminal.reportStyle())
	if r.dryRun {
		out = r.cmd.ErrOrStderr()
	}
	imported := "Imported " + message.Count(len(result.Keys), "dependency", "dependencies")
	switch {
	case len(result.Left) > 0:
		r.concludeEdit("%s, and left %d that only %s compares. Next, take the steps above.",
			imported, len(result.Left), r.quoted("audit"))
	case !isApplied || len(result.Steps) > 0:
		r.concludeEdit("%s. Next, take the steps above.", imported)
	default:
		r.concludeWrite(imported)
	}
	if !isApplied {
		printList(out, "Left as they are:", result.Left)
		printList(out, "Not carried over:", result.Losses)
		printList(out, "Remove the old declarations:", result.Removals)
		printList(out, "Also to do:", result.Steps)
		include := "have CMake include(" + r.project.Settings.Out + "/deps.cmake), and "
		if r.project.Settings.BazelOnly {
			include = ""
		}
		fmt.Fprintf(out, "Then %srun `%s`.\n`%s` does this for you, where it is safe.\n",
			include, r.commandLine("lock"), r.commandLine("import --apply"))
		return
	}
	fmt.Fprintf(out, "Moved to the manifest: %s\n\n", cmp.Or(strings.Join(result.Keys, ", "), "nothing"))
	printList(out, "Still to do:", result.Steps)
	printList(out, "Left as they are, in both builds:", result.Left)
	if len(result.Left) > 0 {
		fmt.Fprintf(out, "If a manifest can hold one of those, `%s` writes its entry, and you edit the builds.\n",
			r.commandLine("import --only NAME"))
	}
}

// printList prints lines under a heading, or nothing if there is no line.
func printList(out io.Writer, heading string, lines []string) {
	if len(lines) == 0 {
		return
	}
	fmt.Fprintln(out, heading)
	for _, line := range strings.Split(strings.Join(lines, "\n"), "\n") {
		fmt.Fprintln(out, "  "+message.Printable(line))
	}
	fmt.Fprintln(out)
}
