package targets

import (
	"context"
	"maps"
	"runtime"
	"slices"
	"testing/fstest"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// A batch translates several packages in parallel.
//
// It works in rounds, and each round takes the packages that the last one has found to be linked. A job sees only
// what was known when its round began, so no file and no message depends on which job ends first.
type batch struct {
	Options
	*project.Loaded
	ctx      context.Context
	jobs     map[*plan.Package]*job
	progress *progress
}

// A job is the work on one package.
type job struct {
	Outcome
	diagnostics resolver.Diagnostics
	// files are those of the package's folder of records.
	files []output.File
	// needs are the packages that the new record refers to, and queued those that must get targets for its sake.
	needs, queued []*plan.Package
}

func newBatch(ctx context.Context, loaded *project.Loaded, opts Options) *batch {
	return &batch{
		Options:  opts,
		Loaded:   loaded,
		ctx:      ctx,
		jobs:     map[*plan.Package]*job{},
		progress: newProgress(opts.Fetcher.Display.Logger),
	}
}

// add makes a package wait for the next round, and forgets any work that was done on it.
func (b *batch) add(pkg *plan.Package, reason string) {
	b.jobs[pkg] = &job{Outcome: Outcome{Package: pkg, Reason: reason}}
}

// sortedJobs returns the jobs in the plan's order. With statuses, it returns only the jobs that have one of them.
func (b *batch) sortedJobs(statuses ...Status) []*job {
	var jobs []*job
	for _, pkg := range b.Plan.Packages {
		j := b.jobs[pkg]
		if j == nil {
			continue
		}
		if len(statuses) == 0 || slices.Contains(statuses, j.Status) {
			jobs = append(jobs, j)
		}
	}
	return jobs
}

// run does the jobs, and adds the warnings of those that succeed to the diagnostics. It returns
// their files, and the faults of the others. Its only error is that of a cancelled context.
func (b *batch) run() (files []output.File, faults resolver.Diagnostics, err error) {
	for len(b.sortedJobs(waiting)) > 0 {
		b.runRound()
		if err := b.ctx.Err(); err != nil {
			return nil, nil, err
		}
		b.addLinked()
	}
	b.failDependents()
	for _, j := range b.sortedJobs(Translated) {
		files = append(files, j.files...)
		b.Diagnostics.Add(j.diagnostics...)
	}
	for _, j := range b.sortedJobs(Failed) {
		faults = append(faults, j.faults()...)
	}
	return files, faults, nil
}

// runRound does the jobs that wait.
func (b *batch) runRound() {
	var queue []*plan.Package
	for _, j := range b.sortedJobs(waiting, Translated, Failed) {
		queue = append(queue, j.Package)
	}
	var group errgroup.Group
	// CMake configures on one processor, and often waits for the disk.
	group.SetLimit(runtime.GOMAXPROCS(0) + 1)
	for _, j := range b.sortedJobs(waiting) {
		lines := b.progress.open()
		group.Go(func() error {
			defer lines.close()
			opts := b.Options
			opts.Fetcher = b.Fetcher.WithLog(lines)
			opts.Diagnostics = &j.diagnostics
			b.runJob(j, queue, opts)
			return nil
		})
	}
	_ = group.Wait() // Each job keeps its own error.
}

// runJob translates one package, given all those that get targets. It changes nothing but the job.
func (b *batch) runJob(j *job, queue []*plan.Package, opts Options) {
	if b.ctx.Err() != nil {
		return
	}
	err := withMaker(b.ctx, b.Loaded, opts, func(m *maker) (err error) {
		m.queue = slices.Clone(queue)
		j.files, err = m.makePackage(j.Package)
		j.queued = m.queue[len(queue):]
		return err
	})
	if err != nil {
		j.diagnostics.Errorf(j.Package.Pos, j.Package.Name, "%v", err)
	}
	if j.diagnostics.HasErrors() {
		j.Status = Failed
		return
	}
	j.Status = Translated
	j.needs = b.needsOf(j)
}

// needsOf returns the packages that a job's new record refers to.
func (b *batch) needsOf(j *job) []*plan.Package {
	written := fstest.MapFS{}
	for _, file := range j.files {
		if !file.Absent {
			written[file.Path] = &fstest.MapFile{Data: file.Content}
		}
	}
	var keys []string
	for _, record := range buildfile.ReadRecords(written, b.Plan.Out, new(resolver.Diagnostics))[j.Package.Repo] {
		keys = slices.AppendSeq(keys, maps.Keys(record.Needs))
	}
	return b.Plan.Only(keys)
}

// addLinked adds the packages that the translated ones have queued. A job that has linked
// such a package's own BUILD file is done again, since that file is about to be replaced.
func (b *batch) addLinked() {
	translated := b.sortedJobs(Translated)
	var added []*plan.Package
	for _, j := range translated {
		for _, pkg := range j.queued {
			if known := b.jobs[pkg]; known == nil || known.Status == Skipped {
				b.add(pkg, "linked by "+j.Package.Name)
				added = append(added, pkg)
			}
		}
	}
	for _, j := range translated {
		isReplaced := func(pkg *plan.Package) bool { return slices.Contains(added, pkg) && !slices.Contains(j.queued, pkg) }
		if slices.ContainsFunc(j.needs, isReplaced) {
			b.add(j.Package, j.Reason)
		}
	}
}

// failDependents fails each job that links a failed one, since its record names targets that may not exist.
func (b *batch) failDependents() {
	failed := b.sortedJobs(Failed)
	for i := 0; i < len(failed); i++ {
		cause := failed[i].Package
		for _, j := range b.sortedJobs(Translated) {
			if slices.Contains(j.needs, cause) {
				j.Status = Failed
				j.diagnostics.Errorf(j.Package.Pos, j.Package.Name,
					"it links %s, whose targets cannot be made; mend that package first", cause.Name)
				failed = append(failed, j)
			}
		}
	}
}

// faults returns the job's errors. Its warnings are about a record, and a job with an error gives none.
func (j *job) faults() resolver.Diagnostics {
	return slices.DeleteFunc(slices.Clone(j.diagnostics), func(d resolver.Diagnostic) bool {
		return d.Severity != resolver.Error
	})
}
