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
	command.RunE = o.reading(func(r *run, _ []string) error {
		loaded, err := r.load()
		if err != nil {
			return err
		}
		var g *graph.Graph
		err = r.withFetcher(func(fetcher *fetch.Fetcher) error {
			g = graph.New(graph.Read(r.ctx, loaded, fetcher, r.diagnostics))
			return r.ctx.Err()
		})
		if err != nil {
			return err
		}
		text := g.Tree()
		for _, line := range g.Findings() {
			if format.is("tree") {
				text += line + "\n"
			} else {
				r.say("%s", line)
			}
		}
		switch format.value {
		case "json":
			return printJSON(r.stdout(), g)
		case "dot":
			text = g.DOT()
		case "mermaid":
			text = g.Mermaid()
		}
		_, err = io.WriteString(r.stdout(), text)
		return err
	})
	return command
}
