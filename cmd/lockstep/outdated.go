package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

var outdatedHelp = help{
	short: "Print the newest release of each package",
	long: `Outdated lists each package's upstream tags, and prints the current and the
newest release. It changes nothing, and the exit status is 0 even if a package
is outdated. "lockstep update" makes the moves.`,
	example: `
  lockstep outdated
  lockstep outdated --json fmt`,
	network: "yes",
	page:    "editing.md#update-and-outdated",
}

func outdatedCommand(o *options) *cobra.Command {
	var format *choice
	var request edit.UpdateRequest
	command := outdatedHelp.command("outdated [KEY...]")
	command.RunE = o.reading(func(r *run) error {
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
		return cmp.Or(r.printMoves(moves, format.is("json")), err)
	})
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

func (r *run) printMoves(moves []edit.Move, asJSON bool) error {
	rows := make([]moveJSON, len(moves))
	counts := map[string]int{}
	for i, m := range moves {
		rows[i] = newMoveJSON(m)
		counts[rows[i].Status]++
	}
	next := "There is nothing to update."
	if counts["outdated"] > 0 {
		next = "Next, run " + r.quoted("update KEY") + "."
	} else if counts["skipped"] > 0 {
		next = r.quoted("update KEY@VERSION") + " moves a skipped one."
	}
	r.concludeOnTerminal("%d outdated, %d current, %d skipped. %s",
		counts["outdated"], counts["current"], counts["skipped"], next)
	if asJSON {
		return printJSON(r.stdout(), map[string]any{"packages": rows})
	}
	table := &message.Table{Headings: []string{"NAME", "CURRENT", "LATEST", "STATUS"}}
	for i, row := range rows {
		if remarks := remarksOn(moves[i]); len(remarks) > 0 {
			row.Status += ": " + strings.Join(remarks, "; ")
		}
		addRow(table, row.Name, row.Current, row.Latest, row.Status)
	}
	return r.printTable(r.verdicts(`  (current|outdated|skipped)(?::|$)`), table)
}
