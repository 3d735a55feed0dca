package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

func auditCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "audit",
		Short: "Compare the versions that the Bazel and the CMake files pin",
	}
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
		out := r.stdout()
		r.annotate(result.Findings()...)
		if format.is("json") {
			err = printJSON(out, map[string]any{"dependencies": dependenciesJSON(result)})
		} else {
			err = audit.WriteTable(out, result.Dependencies)
		}
		if err == nil && result.Fails() {
			return errDrift
		}
		return err
	})
	return command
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
