package main

import (
	"cmp"
	"io"
	"slices"
	"strings"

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
	// Registry is there for a package with registry=.
	Registry *moduleMoveJSON `json:"registry,omitempty"`
}

// moduleMoveJSON has the module's locked version, and the one that "update" would take.
type moduleMoveJSON struct {
	Module  string `json:"module"`
	Current string `json:"current,omitempty"`
	Latest  string `json:"latest,omitempty"`
	// Lags reports that the registry lacks upstream's newest release.
	Lags bool `json:"lags"`
}

func newMoveJSON(m edit.Move) moveJSON {
	row := moveJSON{
		Name:       m.Package.Name,
		Current:    m.From.Name,
		Latest:     m.To.Name,
		Status:     "current",
		Reason:     m.Skipped,
		Candidates: m.Candidates,
	}
	if module := m.Module; module != nil {
		row.Registry = &moduleMoveJSON{Module: module.Name, Current: module.From, Latest: module.To, Lags: module.Lacks != ""}
		row.Latest = cmp.Or(module.Lacks, row.Latest)
	}
	if row.Latest != row.Current || m.Module.Moves() {
		row.Status = "outdated"
	} else if m.Skipped != "" {
		row.Status = "skipped"
		row.Latest = ""
	}
	return row
}

// remarksOn returns what the table says of a move after its status.
func remarksOn(m edit.Move) []string {
	remarks := []string{cmp.Or(m.Skipped, m.Doubt()), m.Module.Lag()}
	if m.Module.Moves() {
		remarks = append(remarks, "`lockstep update` takes "+m.Module.Name+"@"+m.Module.To)
	}
	return slices.DeleteFunc(remarks, func(remark string) bool { return remark == "" })
}

func printMoves(w io.Writer, moves []edit.Move, asJSON bool) error {
	rows := make([]moveJSON, len(moves))
	for i, m := range moves {
		rows[i] = newMoveJSON(m)
	}
	if asJSON {
		return printJSON(w, map[string]any{"packages": rows})
	}
	table := newTable(w, "NAME\tCURRENT\tLATEST\tSTATUS")
	for i, row := range rows {
		if remarks := remarksOn(moves[i]); len(remarks) > 0 {
			row.Status += ": " + strings.Join(remarks, "; ")
		}
		printRow(table, row.Name, row.Current, row.Latest, row.Status)
	}
	return table.Flush()
}
