package cmaketext

import "slices"

// Unparsed is the keyword under which [ParseKeywords] puts the arguments that no other takes.
const Unparsed = "UNPARSED_ARGUMENTS"

// ParseKeywords returns the values that follow each keyword, as cmake_parse_arguments finds them. A flag takes no
// value and has TRUE, a single takes one, and a list any number. If a keyword is repeated, a single value is
// replaced, and a list is added to. A keyword with no value after it has an empty list, and not nil.
func ParseKeywords(args, flags, singles, lists []string) map[string][]string {
	values := map[string][]string{}
	current := Unparsed // the keyword that takes the next value
	for _, arg := range args {
		switch {
		case slices.Contains(flags, arg):
			values[arg] = []string{"TRUE"}
			current = Unparsed
		case slices.Contains(singles, arg):
			values[arg] = []string{}
			current = arg
		case slices.Contains(lists, arg):
			if values[arg] == nil {
				values[arg] = []string{}
			}
			current = arg
		default:
			values[current] = append(values[current], arg)
			if slices.Contains(singles, current) {
				current = Unparsed
			}
		}
	}
	return values
}
