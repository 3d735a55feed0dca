package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// A result is what one step found.
type result struct {
	Name    string
	Started time.Time
	Took    time.Duration
	Passed  int
	// Failed names the tests that failed.
	Failed []string
	// Skips counts the skipped tests by their reason.
	Skips map[string]int
	// Faults are the failures that belong to no test.
	Faults []string
}

func (r *result) ok() bool { return len(r.Failed)+len(r.Faults) == 0 }

func (r *result) skipped() int {
	count := 0
	for _, n := range r.Skips {
		count += n
	}
	return count
}

func (r *result) counts() string {
	return fmt.Sprintf("%d ran, %d failed, %d skipped", r.Passed+len(r.Failed), len(r.Failed), r.skipped())
}

// add counts a step's result in a total.
func (r *result) add(other result) {
	r.Passed += other.Passed
	for _, name := range other.Failed {
		r.Failed = append(r.Failed, "["+other.Name+"] "+name)
	}
	for _, fault := range other.Faults {
		r.Faults = append(r.Faults, "["+other.Name+"] "+fault)
	}
	for reason, n := range other.Skips {
		r.Skips[reason] += n
	}
}

// save writes the result to a new file in dir, since the lanes finish in any order.
func (r *result) save(dir string) error {
	file, err := os.CreateTemp(dir, "*.json")
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(file).Encode(r), file.Close())
}

// load returns the results in dir, in the order in which their steps started.
func load(dir string) ([]result, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	results := make([]result, len(entries))
	for i, entry := range entries {
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(text, &results[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", entry.Name(), err)
		}
	}
	slices.SortFunc(results, func(a, b result) int { return a.Started.Compare(b.Started) })
	return results, nil
}

// sum prints the results in dir and their total, and returns the exit status of the whole run.
func sum(out io.Writer, dir, stepsStatus string) (int, error) {
	results, err := load(dir)
	if err != nil {
		return 0, err
	}
	total := result{Skips: map[string]int{}}
	var steps []string
	for _, r := range results {
		total.add(r)
		steps = append(steps, fmt.Sprintf("%-10s %s, in %s", r.Name, r.counts(), r.Took.Round(time.Second)))
	}
	if total.Passed+len(total.Failed) == 0 {
		total.Faults = append(total.Faults, "no test ran")
	}
	if total.ok() && stepsStatus != "0" {
		total.Faults = append(total.Faults, "a step ended with status "+stepsStatus+", and left no result")
	}
	if len(steps) > 1 {
		printList(out, "Steps", steps)
	}
	printList(out, "Skipped", commonestFirst(total.Skips))
	printList(out, "Failed", slices.Concat(total.Failed, total.Faults))
	if !total.ok() {
		fmt.Fprintln(out, "FAILED. Tests:", total.counts())
		return 1, nil
	}
	fmt.Fprintln(out, "Passed. Tests:", total.counts())
	return 0, nil
}

func commonestFirst(skips map[string]int) []string {
	reasons := slices.SortedFunc(maps.Keys(skips), func(a, b string) int {
		return cmp.Or(cmp.Compare(skips[b], skips[a]), cmp.Compare(a, b))
	})
	for i, reason := range reasons {
		reasons[i] = fmt.Sprintf("%4d  %s", skips[reason], reason)
	}
	return reasons
}

// printList prints nothing if there are no items.
func printList(out io.Writer, heading string, items []string) {
	if len(items) > 0 {
		fmt.Fprintf(out, "%s:\n", heading)
	}
	for _, item := range items {
		fmt.Fprintf(out, "  %s\n", item)
	}
}
