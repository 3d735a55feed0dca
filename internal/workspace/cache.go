package workspace

import (
	"fmt"
	"os"
	"path/filepath"
)

// CacheDir returns lockstep's folder in the user's cache, which all projects share. It need not exist.
func CacheDir() (string, error) {
	base := os.Getenv("XDG_CACHE_HOME")
	if !filepath.IsAbs(base) {
		var err error
		if base, err = os.UserCacheDir(); err != nil {
			return "", fmt.Errorf("there is no cache folder: %w; set XDG_CACHE_HOME to an absolute path", err)
		}
	}
	return filepath.Join(base, "lockstep", "v1"), nil
}
