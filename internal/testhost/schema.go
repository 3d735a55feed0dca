package testhost

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// SchemaNames follows a path of keys in a JSON Schema file. If it leads to an object,
// the result is that object's sorted keys. If it leads to a list of strings, the result is that list.
func SchemaNames(t testing.TB, file string, path ...string) []string {
	t.Helper()
	value, err := os.ReadFile(file)
	require.NoError(t, err)
	members := func() (found map[string]json.RawMessage) {
		require.NoError(t, json.Unmarshal(value, &found), "%s has no %v", file, path)
		return found
	}
	for _, key := range path {
		value = members()[key]
	}
	var items []string
	if json.Unmarshal(value, &items) == nil {
		return items
	}
	return slices.Sorted(maps.Keys(members()))
}
