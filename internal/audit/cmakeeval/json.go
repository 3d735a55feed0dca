package cmakeeval

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
)

// jsonCommand is string(JSON), for GET, LENGTH and MEMBER on strict JSON.
func (e *evaluator) jsonCommand(args []string) {
	if len(args) < 3 {
		return
	}
	out, errorVariable := args[0], ""
	if args = args[1:]; args[0] == "ERROR_VARIABLE" {
		errorVariable, args = args[1], args[2:]
	}
	result := holeFor(out)
	if len(args) >= 2 && partial.Known(args...) && e.spend((len(args)-1)*len(args[1])/24) {
		if text, ok := queryJSON(args[0], json.RawMessage(args[1]), args[2:]); ok {
			result = text
		}
	}
	e.set(out, result)
	if errorVariable != "" && partial.Known(result) {
		e.set(errorVariable, "NOTFOUND")
	} else if errorVariable != "" {
		e.forget(errorVariable)
	}
}

func queryJSON(operation string, value json.RawMessage, keys []string) (string, bool) {
	var object map[string]json.RawMessage
	var array []json.RawMessage
	container := json.Unmarshal(value, &object) == nil || json.Unmarshal(value, &array) == nil
	index, err := strconv.Atoi(at(keys, 0))
	var text string
	switch {
	case operation == "MEMBER" && len(keys) == 1:
		return at(slices.Sorted(maps.Keys(object)), index), err == nil && index < len(object)
	case len(keys) > 0 && object[keys[0]] != nil:
		return queryJSON(operation, object[keys[0]], keys[1:])
	case len(keys) > 0 && err == nil && 0 <= index && index < len(array):
		return queryJSON(operation, array[index], keys[1:])
	case len(keys) > 0:
		return "", false
	case operation == "LENGTH":
		return strconv.Itoa(len(object) + len(array)), container
	case json.Unmarshal(value, &text) == nil:
		return text, operation == "GET"
	}
	// CMake respells booleans and fractions.
	_, err = strconv.Atoi(string(value))
	return string(value), operation == "GET" && (container || err == nil)
}
