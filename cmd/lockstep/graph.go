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
	}
	format := addFormat(command, "tree", "dot", "mermaid", "json")
	command.RunE = o.reading(func(r *run) error {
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
		return printGraph(r, g, format.value)
	})
	return command
}

// printGraph prints a graph with its findings. Those follow a tree, and go to
// standard error for the other formats, which programs read.
func printGraph(r *run, g *graph.Graph, format string) error {
	text := g.Tree()
	for _, line := range g.Findings() {
		if format == "tree" {
			text += line + "\n"
		} else {
			r.say("%s", line)
		}
	}
	switch format {
	case "json":
		return printJSON(r.stdout(), g)
	case "dot":
		text = g.DOT()
	case "mermaid":
		text = g.Mermaid()
	}
	_, err := io.WriteString(r.stdout(), text)
	return err
}
