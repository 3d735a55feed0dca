package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/edit"
)

var updateHelp = help{
	short: "Move packages to their newest release, or to a given version",
	long: `Update changes a package's version and hash in the manifest, and tries its
patches on the new source. It then refreshes the package's lock entry and Bazel
targets, if it has those, and generates. VERSION may also be a tag or a commit,
and may be older. After an error nothing is written.`,
	example: `
  lockstep update fmt
  lockstep update fmt@11.0.2
  lockstep update --all --dry-run`,
	network: "yes",
	page:    "editing.md#update-and-outdated",
}

func updateCommand(o *options) *cobra.Command {
	var all bool
	request := edit.UpdateRequest{Versions: map[string]string{}}
	command := updateHelp.command("update {KEY[@VERSION]... | --all}")
	command.RunE = o.writing(func(r *run) error {
		if all == (len(r.args) > 0) {
			return errors.New("give either keys or --all")
		}
		for _, arg := range r.args {
			key, version, hasVersion := strings.Cut(arg, "@")
			earlier, repeated := request.Versions[key]
			emptyVersion := hasVersion && version == ""
			twoVersions := repeated && earlier != version
			if emptyVersion || twoVersions {
				return fmt.Errorf("%q does not give one version; write KEY or KEY@VERSION, once for each key", arg)
			}
			request.Keys = append(request.Keys, key)
			request.Versions[key] = version
		}
		var moves []edit.Move
		err := r.edit(func(session *edit.Session) (err error) {
			if moves, err = session.FindMoves(r.ctx, request); err != nil {
				return err
			}
			return session.Update(r.ctx, moves)
		})
		if err != nil {
			return err
		}
		moved := 0
		skipped := 0
		for _, m := range moves {
			sayMove(r, m)
			if m.Moves() || m.Module.Moves() {
				moved++
			} else if m.Skipped != "" {
				skipped++
			}
		}
		switch {
		case moved > 0:
			r.concludeWrite("Moved " + countPackages(moved))
		case skipped > 0:
			r.conclude("Moved nothing, and skipped %d. To move those, give KEY@VERSION.", skipped)
		default:
			r.conclude("No package has moved, so there is nothing more to do.")
		}
		return nil
	})
	command.Flags().BoolVarP(&all, "all", "a", false, "update every package")
	addPreFlag(command, &request)
	return o.withDryRun(o.withTargetsRefresh(o.withRegistryPatches(command)))
}

// sayMove tells what an update has done to one package.
func sayMove(r *run, m edit.Move) {
	key := m.Package.Name
	switch {
	case m.Moves():
		r.say("%s: %s -> %s", key, m.From.Name, m.To.Name)
		if doubt := m.Doubt(); doubt != "" {
			r.say("%s: %s", key, doubt)
		}
	case m.Skipped != "":
		r.say("%s: skipped, since %s; `lockstep update %[1]s@VERSION` moves it", key, m.Skipped)
	case m.Module.Lag() != "":
		r.say("%s: stays at %s", key, m.From.Name)
	default:
		r.say("%s: %s is up to date", key, m.From.Name)
	}
	if m.Module.Moves() {
		r.say("%s: the module %s: %s -> %s", key, m.Module.Name, m.Module.From, m.Module.To)
	}
	if lag := m.Module.Lag(); lag != "" {
		r.say("%s: %s", key, lag)
	}
}

func addPreFlag(command *cobra.Command, request *edit.UpdateRequest) {
	command.Flags().BoolVar(&request.PreReleases, "pre", false, "count pre-releases too")
}
