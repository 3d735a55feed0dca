package cmakeeval

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// jsonCommand is string(JSON), for GET, TYPE, LENGTH and MEMBER on strict JSON.
func (e *evaluator) jsonCommand(args []string) {
	if len(args) < 3 {
		return
	}
	out := args[0]
	args = args[1:]
	errorVariable := ""
	if args[0] == "ERROR_VARIABLE" {
		errorVariable = args[1]
		args = args[2:]
	}
	// What is left is the operation, the JSON text and the keys.
	result := holeFor(out)
	if len(args) >= 2 && partial.Known(args...) && e.spend((len(args)-1)*len(args[1])/24) {
		if text, ok := queryJSON(args[0], json.RawMessage(args[1]), args[2:]); ok {
			result = text
		}
	}
	e.set(out, result)
	if errorVariable == "" {
		return
	}
	if partial.Known(result) {
		e.set(errorVariable, "NOTFOUND")
	} else {
		e.forget(errorVariable)
	}
}

// jsonTypes has CMake's names for the types of value other than numbers, by a value's first character.
var jsonTypes = map[byte]string{'{': "OBJECT", '[': "ARRAY", '"': "STRING", 't': "BOOLEAN", 'f': "BOOLEAN", 'n': "NULL"}

// queryJSON applies an operation to the part of value that the keys lead to.
// It reports false if there is no such part, or if CMake's result may differ.
func queryJSON(operation string, value json.RawMessage, keys []string) (string, bool) {
	var object map[string]json.RawMessage
	var array []json.RawMessage
	container := json.Unmarshal(value, &object) == nil || json.Unmarshal(value, &array) == nil
	index, err := strconv.Atoi(argAt(keys, 0))
	var text string
	switch {
	case operation == "MEMBER" && len(keys) == 1:
		return argAt(slices.Sorted(maps.Keys(object)), index), err == nil && index < len(object)
	case len(keys) > 0 && object[keys[0]] != nil:
		return queryJSON(operation, object[keys[0]], keys[1:])
	case len(keys) > 0 && err == nil && 0 <= index && index < len(array):
		return queryJSON(operation, array[index], keys[1:])
	case len(keys) > 0:
		return "", false
	case operation == "TYPE":
		return cmp.Or(jsonTypes[(strings.TrimSpace(string(value)) + " ")[0]], "NUMBER"), json.Valid(value)
	case operation == "LENGTH":
		return strconv.Itoa(len(object) + len(array)), container
	case json.Unmarshal(value, &text) == nil:
		return text, operation == "GET"
	}
	// CMake spells booleans and fractions in its own way, so their text is not known.
	_, err = strconv.Atoi(string(value))
	keepsSpelling := container || err == nil
	return string(value), operation == "GET" && keepsSpelling
}
