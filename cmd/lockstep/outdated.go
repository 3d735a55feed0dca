package main

import (
	"cmp"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
)

func outdatedCommand(o *options) *cobra.Command {
	var format *choice
	var request edit.UpdateRequest
	command := &cobra.Command{
		Use:   "outdated [KEY...]",
		Short: "Print the newest release of each package",
		RunE: o.reading(func(r *run) error {
			request.Keys = r.args
			var moves []edit.Move
			err := r.withSession(func(session *edit.Session) (err error) {
				moves, err = session.FindMoves(r.ctx, request)
				return err
			})
			if err != nil && len(moves) == 0 {
				return err
			}
			// One host that is down does not hide what the others say.
			return cmp.Or(printMoves(r.stdout(), moves, format.is("json")), err)
		}),
	}
	format = addFormat(command, "table", "json")
	addPreFlag(command, &request)
	return command
}

// moveJSON fixes the output of --json, and is also a row of the table.
type moveJSON struct {
	Name    string `json:"name"`
	Current string `json:"current"`
	Latest  string `json:"latest,omitempty"`
	Status  string `json:"status"`
	Reason  string `json:"reason,omitempty"`
	// Candidates may be later than Latest or, in a skipped row, than Current.
	Candidates []string `json:"candidates,omitempty"`
}

func printMoves(w io.Writer, moves []edit.Move, asJSON bool) error {
	rows := make([]moveJSON, len(moves))
	for i, m := range moves {
		rows[i] = moveJSON{
			Name:       m.Package.Name,
			Current:    m.From.Name,
			Latest:     m.To.Name,
			Status:     "current",
			Reason:     m.Skipped,
			Candidates: m.Candidates,
		}
		if m.Moves() {
			rows[i].Status = "outdated"
		} else if m.Skipped != "" {
			rows[i].Status = "skipped"
			rows[i].Latest = ""
		}
	}
	if asJSON {
		return printJSON(w, map[string]any{"packages": rows})
	}
	table := newTable(w, "NAME\tCURRENT\tLATEST\tSTATUS")
	for i, row := range rows {
		if remark := cmp.Or(row.Reason, moves[i].Doubt()); remark != "" {
			row.Status += ": " + remark
		}
		printRow(table, row.Name, row.Current, row.Latest, row.Status)
	}
	return table.Flush()
}
