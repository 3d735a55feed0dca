package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/audit/graph"
	"github.com/lockstep-build/lockstep/internal/fetch"
)

func graphCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "graph",
		Short: "Show what each package asks for in its own files",
		Args:  cobra.NoArgs,
	}
	format := addFormat(command, "tree", "dot", "mermaid", "json")
	command.RunE = func(cmd *cobra.Command, _ []string) error {
		p, err := o.open()
		if err != nil {
			return err
		}
		planned := p.Plan(p.Resolve(p.Manifests()))
		var g *graph.Graph
		err = o.withFetcher(cmd, p, func(f *fetch.Fetcher) error {
			g = graph.New(graph.Read(cmd.Context(), p, planned, f))
			return cmd.Context().Err()
		})
		if err != nil {
			return err
		}
		text := g.Tree()
		for _, line := range g.Findings() {
			if format.is("tree") {
				text += line + "\n"
			} else {
				cmd.PrintErrln(line)
			}
		}
		switch format.value {
		case "json":
			return printJSON(cmd.OutOrStdout(), g)
		case "dot":
			text = g.DOT()
		case "mermaid":
			text = g.Mermaid()
		}
		_, err = io.WriteString(cmd.OutOrStdout(), text)
		return err
	}
	return command
}
