package cmaketext

import (
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// maxWrapUp is the longest that CMake is taken to need between its last build file and saving the cache.
const maxWrapUp = 5 * time.Second

// CheckFinished fails unless the last configure of a build folder ran to its end. One that fails leaves the
// cache half new and the build files old. CMake records no result, so the order of its writes has to tell.
func CheckFinished(dir string) error {
	written := func(name string) time.Time {
		info, err := os.Stat(filepath.Join(dir, "CMakeFiles", name))
		if err != nil {
			return time.Time{}
		}
		return info.ModTime()
	}
	// From 3.24, each configure starts by making this folder anew.
	started := written("pkgRedirects")
	// Every generator writes this, if the project's code has run without an error.
	generated := written("TargetDirectories.txt")
	// This is touched when that code ends, well or not, and again only if generating succeeds.
	saved := written("cmake.check_cache")

	isStale := started.After(generated)
	if started.IsZero() {
		isStale = saved.After(generated.Add(maxWrapUp))
	}
	if generated.IsZero() || isStale || saved.Before(generated) {
		return fmt.Errorf("the last configure of %s did not finish, so it does not show what CMake uses; "+
			"run `cmake %[1]s`, and mend its error first", dir)
	}
	return nil
}
