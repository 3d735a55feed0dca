package main

import (
	"errors"
	"fmt"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
)

// This file words the last line of a run, which says what has happened and what comes next.

// conclude sets the last line, which goes to standard error. It is dropped if the command ends with an error.
func (r *run) conclude(format string, args ...any) { r.conclusion = fmt.Sprintf(format, args...) }

// concludeOnTerminal is conclude for a run whose result a program may read, or which is silent in a script.
func (r *run) concludeOnTerminal(format string, args ...any) {
	if r.console.isOnTerminal() {
		r.conclude(format, args...)
	}
}

// concludeReport is conclude for a command with --format, of which only "text" is for people.
func (r *run) concludeReport(format *choice, line string) {
	if format.is("text") {
		r.conclude("%s", line)
	} else {
		r.concludeOnTerminal("%s", line)
	}
}

// concludeEdit is conclude for a command that has written to the project, or would have but for --dry-run.
func (r *run) concludeEdit(format string, args ...any) {
	if r.dryRun {
		r.conclude("This was a dry run, so nothing was written. To write, leave out --dry-run.")
	} else {
		r.conclude(format, args...)
	}
}

// concludeWrite is concludeEdit with the project's next step. done says what the command has done, with no full stop.
func (r *run) concludeWrite(done string) {
	next := ""
	if !r.dryRun { // Finding the step loads the project again, and a dry run does not show it.
		next = r.nextStep()
	}
	r.concludeEdit("%s. %s", done, next)
}

// nextStep returns a sentence with the next command for the project, as it is on disk now.
func (r *run) nextStep() string {
	loaded, err := r.loadQuietly(r.flags)
	switch {
	case loaded.LacksDefaults():
		return "Next, run " + r.quoted("lock --defaults") + ", which gets rapids-cmake's defaults and generates."
	case err != nil:
		return "Next, run " + r.quoted("check") + ", which says what is still wrong."
	}
	return r.stepFor(loaded.Need())
}

// stepFor returns a sentence with the command that meets a project's need.
func (r *run) stepFor(need project.Need) string {
	switch need {
	case project.NeedsPackages:
		return "Next, run " + r.quoted("add SOURCE") + "."
	case project.NeedsLock:
		return "Next, run " + r.quoted("lock") + "."
	case project.NeedsFreshTargets:
		return "Next, run " + r.quoted("targets --all") + "."
	case project.NeedsLibraries:
		// What that command has just left as a filegroup, it would leave again.
		if r.cmd.Name() != "targets" {
			return "Next, run " + r.quoted("targets --all") + ", and then verify."
		}
	}
	return "Next, build, and run " + r.quoted("verify") + "."
}

// quoted returns the line that runs another command with the same options, in backticks.
func (o *options) quoted(command string) string { return "`" + o.commandLine(command) + "`" }

// lastLine returns the line with which the run ends, given the command's error, or "".
// An error has its own remedy, so only a terminal, on which the first may have scrolled away, gets their count.
func (r *run) lastLine(err error) string {
	if err == nil || errors.Is(err, errDrift) {
		return r.conclusion
	}
	if !errors.Is(err, project.ErrReported) || !r.console.errTerminal.exists() {
		return ""
	}
	count := 0
	for _, d := range *r.diagnostics {
		if d.Severity == resolver.Error {
			count++
		}
	}
	// A command that writes outside the project, such as fetch, may have done some of that.
	written := ""
	if r.hasWritten {
		written = ", and wrote the rest"
	} else if r.writesProject {
		written = ", and wrote nothing"
	}
	return fmt.Sprintf("Found %s%s. Fix what is named above, and run this again.",
		message.Count(count, "error", "errors"), written)
}

// countPackages returns "1 package" or "2 packages".
func countPackages(count int) string { return message.Count(count, "package", "packages") }
