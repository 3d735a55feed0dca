package targets

import "slices"

// unique drops repeats, and keeps the order.
func unique[T comparable](items []T) []T { return without(items) }

// without returns the items that are in none of the other lists, in order and with no repeats.
func without[T comparable](items []T, others ...[]T) []T {
	seen := map[T]bool{}
	for _, item := range slices.Concat(others...) {
		seen[item] = true
	}
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}
