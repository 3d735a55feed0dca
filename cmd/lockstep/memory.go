package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// tuneCollector is for a command that reads a project and is soon done. Most projects then need no
// garbage collection, which would take a fifth of the time, and a very large one needs less memory.
func tuneCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// Each is the growth of the heap that starts a collection. Go takes the heap to have 4 MiB before the first.
	const (
		firstPercent = 800
		laterPercent = 50
	)
	debug.SetGCPercent(firstPercent)
	// The cleanup of an object that nothing refers to runs after the first collection.
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, laterPercent)
}
