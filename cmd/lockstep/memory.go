package main

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// deferFirstCollection lets the heap reach 32 MiB, and not 4, before the garbage collector first runs. It is the
// PreRun of a command that most projects finish within that, and that would spend a fifth of its time collecting.
func deferFirstCollection(*cobra.Command, []string) {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(800)
	// The cleanup of an object that nothing refers to runs after the first collection.
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
