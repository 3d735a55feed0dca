package main

import (
	"cmp"
	"context"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A run is one command at work on an open project.
type run struct {
	*options
	cmd *cobra.Command
	ctx context.Context
	// args are the arguments that are not flags. For most commands they are keys of packages.
	args    []string
	project *project.Project
	// start is the folder at which the paths of flags start.
	start workspace.Disk
	// diagnostics collects the faults of every step, and reported those that are printed already.
	diagnostics *resolver.Diagnostics
	reported    map[resolver.Diagnostic]bool
	// afterWrite, if it is set, is a change outside the project that belongs to the command's write.
	afterWrite func(context.Context) error
	// hasWritten is true once the project has changed on disk.
	hasWritten bool
	// conclusion is the last line of a run that ends with no error, or "".
	conclusion string
}

// An action is a command's own work.
type action func(*run) error

// reading returns the function that cobra calls for a command which leaves the project as it is.
// It opens the project, runs the action, and prints the diagnostics that are left.
func (o *options) reading(work action) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) (err error) {
		root, err := o.root()
		if err != nil {
			return err
		}
		start, _ := o.startDir() // root has returned its error
		if start != root {
			cmd.PrintErrf("using the project in %s\n", root)
		}
		r := &run{
			options:     o,
			start:       workspace.Disk(start),
			cmd:         cmd,
			ctx:         cmd.Context(),
			args:        args,
			diagnostics: new(resolver.Diagnostics),
			reported:    map[resolver.Diagnostic]bool{},
		}
		defer func() {
			r.report()
			*o.console.lastLine = r.lastLine(err)
		}()
		if _, err := settings.ParseDownloadMirrors(o.downloadMirrors, nil); err != nil {
			return err
		}
		open := project.Open
		if o.loadsAtOnce {
			open = project.OpenToLoad
		}
		r.project, err = open(root, o.flags, r.diagnostics)
		o.console.secrets.Include(r.project.Settings.Secrets)
		if err != nil {
			return err
		}
		return cmp.Or(work(r), project.Err(r.diagnostics))
	}
}

// writing is like reading, but for a command that writes to the project. It first waits for other writers.
func (o *options) writing(work action) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		root, err := o.root()
		if err != nil {
			return err
		}
		release, err := project.TakeTurn(cmd.Context(), root, func(line string) { cmd.PrintErrln(line) })
		if err != nil {
			return err
		}
		defer release()
		o.writesProject = true
		return o.reading(work)(cmd, args)
	}
}

// report prints the diagnostics that are new, in the order of their files.
func (r *run) report() {
	var fresh []resolver.Diagnostic
	for _, d := range r.diagnostics.Shown() {
		if !r.reported[d] {
			r.reported[d] = true
			fresh = append(fresh, d)
		}
	}
	r.annotate(fresh...)
	if r.sumsUp(r.console.errTerminal) {
		fresh = sumUpWarnings(fresh)
	}
	for _, d := range fresh {
		r.cmd.PrintErrln(d)
	}
}

// stdout returns the writer for results. It first prints any new diagnostics, so that they come before.
func (r *run) stdout() io.Writer {
	r.report()
	return r.cmd.OutOrStdout()
}

// styled is stdout for a result that is for people, and that a terminal gets in a style.
func (r *run) styled(style message.Style) io.Writer {
	r.console.out.SetStyle(style)
	return r.stdout()
}

// verdicts is stdout for a report with verdicts. The one group of the pattern matches that of a line.
func (r *run) verdicts(pattern string) io.Writer {
	return r.styled(r.console.outTerminal.verdictStyle(pattern))
}

// say prints a message for the user on standard error, after any new diagnostics.
func (r *run) say(format string, args ...any) {
	r.report()
	r.cmd.PrintErrf(format+"\n", args...)
}

// load loads the project as "generate" does.
func (r *run) load() (*project.Loaded, error) {
	return r.project.Load(project.LoadOptions{}, r.diagnostics)
}

// loadQuietly loads the project again from the disk, with some flags, and reports nothing.
func (r *run) loadQuietly(flags []settings.Flag) (*project.Loaded, error) {
	// Each step passes the errors of the earlier ones on.
	var unreported resolver.Diagnostics
	p, _ := project.Open(string(r.project.Disk), flags, &unreported)
	return p.Load(project.LoadOptions{}, &unreported)
}

// loadPackages is load for a command whose arguments are keys. It also returns the packages with
// those keys, or all if there is no key, and warns if the lock is stale.
func (r *run) loadPackages() (*project.Loaded, []*plan.Package, error) {
	loaded, err := r.load()
	if err != nil {
		return nil, nil, err
	}
	r.diagnostics.Add(loaded.Plan.LockFaults()...)
	packages, err := loaded.Select(r.args, r.diagnostics)
	return loaded, packages, err
}

// withFetcher runs work with the user's download cache, and shows its progress.
// It fails if the work does, or leaves an error in the diagnostics.
func (r *run) withFetcher(work func(*fetch.Fetcher) error) error {
	r.report()
	downloadMirrors, err := r.prepareDownloads()
	if err != nil {
		return err
	}
	cache, err := store.OpenCache()
	if err != nil {
		return err
	}
	fetcher := fetch.New(cache, r.project.Settings.Mirrors, downloadMirrors, r.offline, r.cmd.ErrOrStderr())
	fetcher.Project = r.project.Disk
	err = work(fetcher)
	fetcher.Close()
	return cmp.Or(project.Err(r.diagnostics), err)
}

// absolute returns the whole path for one that a flag gives, or "" for "". As with git, a relative one starts at -C.
func (r *run) absolute(name string) string {
	if name == "" {
		return ""
	}
	return filepath.Clean(r.start.Path(name))
}

// projectName returns the name by which the project knows a file that a flag gives, or "" for "".
func (r *run) projectName(file string) string {
	if file == "" {
		return ""
	}
	return r.project.Disk.Name(r.absolute(file))
}
