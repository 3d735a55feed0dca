package entry

import "fmt"

// maxExpansion bounds the bytes that one [Expansion] may count.
const maxExpansion = 16 << 20

// An Expansion counts the bytes that the placeholders of one format's manifests stand for.
// Its errors, and those of [CheckExpanded], are worded to follow the name of a field.
type Expansion struct{ total int }

// Add counts more bytes, and fails once the total is past the limit.
func (x *Expansion) Add(length int) error {
	x.total += length
	if x.Exhausted() {
		return fmt.Errorf("takes the placeholders past the limit of %d MiB in all; use fewer or shorter ones",
			maxExpansion>>20)
	}
	return nil
}

// Exhausted reports whether Add has failed.
func (x *Expansion) Exhausted() bool { return x.total > maxExpansion }

// CheckExpanded fails if one field, with its placeholders replaced, is longer than the limit.
func CheckExpanded(length int) error {
	if length > maxField {
		return fmt.Errorf("expands to more than %d KiB; shorten it", maxField>>10)
	}
	return nil
}
