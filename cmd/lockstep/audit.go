package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

var auditHelp = help{
	short: "Compare the versions that the Bazel and the CMake files pin",
	long: `Audit reads the hand-written pins of both builds, such as http_archive,
bazel_dep, FetchContent_Declare and CPMAddPackage, and pairs them by upstream.
Each pair gets a verdict: agree, differ or unknown. It needs no set-up, runs
none of the project's code, and writes nothing.

The exit status is 1 if a pair differs. To accept a difference, add this line to
the root BUILD file:

  # gazelle:lockstep_waive UPSTREAM REASON`,
	example: `
  lockstep audit
  # Also settle a tag against a commit, and fail on what is still unknown.
  lockstep audit --online --strict
  # Also annotate the pull request in GitHub Actions.
  lockstep audit --format github`,
	network: "only with --online",
	page:    "audit.md",
}

func auditCommand(o *options) *cobra.Command {
	command := auditHelp.command("audit")
	format := addFormat(command, "text", "json", "github")
	online := addOnline(command)
	strict := command.Flags().Bool("strict", false,
		"also exit 1 on an unknown verdict, and on a pin that bypasses the manifest")
	command.RunE = o.reading(func(r *run) error {
		refs, err := online(r)
		if err != nil {
			return err
		}
		result, err := audit.Run(r.project, refs, r.diagnostics)
		if err := cmp.Or(r.ctx.Err(), err); err != nil {
			return err
		}
		result.Strict = *strict
		r.report()
		r.annotate(result.Findings()...)
		r.concludeReport(format, r.auditConclusion(result, refs != nil))
		if format.is("json") {
			err = printJSON(r.stdout(), map[string]any{"dependencies": dependenciesJSON(result)})
		} else {
			out := r.verdicts(`^(differ|waived|unknown|agree) `)
			err = audit.WriteTable(out, result.Dependencies, o.console.outTerminal.width)
		}
		if err == nil && result.Fails() {
			return errDrift
		}
		return err
	})
	return command
}

// auditConclusion returns the last line of an audit.
func (r *run) auditConclusion(result audit.Result, isOnline bool) string {
	counts := map[audit.Verdict]int{}
	for _, d := range result.Dependencies {
		if d.IsUnsettled() {
			counts[d.Verdict]++
		}
	}
	switch {
	case counts[audit.Differ] > 0:
		return fmt.Sprintf("%s. Next, run %s (or cmake).",
			message.Count(counts[audit.Differ], "dependency differs", "dependencies differ"),
			r.quoted("import --apply --prefer bazel"))
	case counts[audit.Unknown] > 0:
		unknown := message.Count(counts[audit.Unknown], "dependency", "dependencies") + " could not be compared. "
		if !isOnline {
			return unknown + "Next, try " + r.quoted("audit --online") + "."
		}
		return unknown + r.quoted("import --apply --prefer bazel") + " gives both builds one pin."
	case result.Fails():
		return "A pin bypasses the manifest. " + r.quoted("import --apply") + " replaces it."
	case len(result.Dependencies) == 0 && result.HasManifest:
		return "There is nothing to compare. " + r.stepFor(project.NeedsPackages)
	case len(result.Dependencies) == 0:
		return "There is nothing to compare. " + r.quoted("init") + " starts a manifest."
	case result.HasManifest:
		return "Nothing fails. " + r.quoted("verify") + " compares the files themselves."
	}
	return "Nothing fails. " + r.quoted("import --apply") + " keeps it so, with one manifest."
}

// addOnline adds --online. The function that it returns gives the means to ask upstreams, or nil without that flag.
func addOnline(command *cobra.Command) func(*run) (*audit.Refs, error) {
	online := command.Flags().Bool("online", false, "ask upstream, with git ls-remote, which commit a tag names")
	return func(r *run) (*audit.Refs, error) {
		switch {
		case !*online:
			return nil, nil
		case r.offline:
			return nil, errors.New("--online and --offline exclude each other; drop one")
		}
		downloadMirrors, err := r.prepareDownloads()
		return audit.NewRefs(r.ctx, r.project.Settings.Mirrors, downloadMirrors), err
	}
}

// These types fix the output of --json, whatever becomes of the model.
type (
	dependencyJSON struct {
		Upstream string        `json:"upstream"`
		Verdict  audit.Verdict `json:"verdict"`
		Reason   string        `json:"reason,omitempty"`
		Only     pins.System   `json:"only,omitempty"`
		Waiver   string        `json:"waiver,omitempty"`
		Notes    []string      `json:"notes,omitempty"`
		Pins     []pinJSON     `json:"pins"`
	}
	pinJSON struct {
		System   pins.System `json:"system"`
		File     string      `json:"file"`
		Line     int         `json:"line"`
		Version  string      `json:"version"`
		Name     string      `json:"name"`
		Form     string      `json:"form"`
		Patches  []string    `json:"patches,omitempty"`
		Ignored  bool        `json:"ignored,omitempty"`
		Bypasses bool        `json:"bypasses_manifest,omitempty"`
	}
)

func dependenciesJSON(result audit.Result) []dependencyJSON {
	out := make([]dependencyJSON, len(result.Dependencies))
	for i, d := range result.Dependencies {
		out[i] = dependencyJSON{
			Upstream: d.Upstream,
			Verdict:  d.Verdict,
			Reason:   d.Reason,
			Only:     d.Only,
			Waiver:   d.Waiver,
			Notes:    d.Notes,
		}
		for _, p := range d.Pins {
			pin := pinJSON{
				System:   p.System,
				File:     p.Pos.File,
				Line:     p.Pos.Line,
				Version:  p.Version(),
				Name:     partial.Show(p.Name),
				Form:     p.Form,
				Ignored:  d.Ignores(&p),
				Bypasses: result.HasManifest && d.Bypasses(&p),
			}
			for _, patch := range p.Patches {
				pin.Patches = append(pin.Patches, patch.File)
			}
			out[i].Pins = append(out[i].Pins, pin)
		}
	}
	return out
}
