package targets

import "slices"

// unique drops repeats, and keeps the order.
func unique[T comparable](items []T) []T { return without(items) }

// without returns the items that are in none of the other lists, in order and with no repeats.
func without[T comparable](items []T, others ...[]T) []T {
	seen := setOf(slices.Concat(others...))
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}

// setOf returns a set of the items.
func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}
