package message

import (
	"fmt"
	"strings"
)

// maxListed is how many names [List] gives before it counts the rest.
const maxListed = 3

// Count returns a number with the right one of two forms, such as "1 file" or "2 trees match".
func Count(number int, one, several string) string {
	if number == 1 {
		return "1 " + one
	}
	return fmt.Sprint(number, " ", several)
}

// List returns "a, b and c", or for more names "a, b, c and 5 more".
func List(names []string) string {
	last := len(names) - 1
	switch {
	case last < 1:
		return strings.Join(names, "")
	case last > maxListed:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxListed], ", "), len(names)-maxListed)
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
