package jsonc

import "fmt"

// The parser recurses, and takes a hundred bytes for each value. So these
// limits are checked before it runs.
const (
	maxDepth  = 100       // arrays and objects inside one another
	maxItems  = 50_000    // in one array or object
	maxValues = 2_000_000 // in the whole text
)

// maxDecodedObjects bounds the objects that [Decode] takes, since even "{}" becomes a struct of some hundred bytes.
const maxDecodedObjects = 400_000

// A valueCounter counts a text's values from its punctuation.
type valueCounter struct {
	// commas has a count for each array or object, in the order of their opening brackets.
	commas []int32
	// open has the index in commas of each that is not closed yet.
	open    []int
	values  int
	objects int
}

// count takes an opening bracket or a comma. It returns the message for a limit that is now passed, or "".
func (c *valueCounter) count(punctuation byte) string {
	var commas int32
	if punctuation != ',' {
		c.open = append(c.open, len(c.commas))
		c.commas = append(c.commas, 0)
	} else if len(c.open) > 0 {
		innermost := c.open[len(c.open)-1]
		c.commas[innermost]++
		commas = c.commas[innermost]
	}
	c.values++
	if punctuation == '{' {
		c.objects++
	}
	switch {
	case len(c.open) > maxDepth:
		return fmt.Sprintf("values are nested more than %d deep; flatten them", maxDepth)
	case commas >= maxItems:
		return fmt.Sprintf("an array or object has more than the limit of %d entries; remove some", maxItems)
	case c.values > maxValues:
		return fmt.Sprintf("the file has more than the limit of %d values; remove some", maxValues)
	}
	return ""
}

// close takes a closing bracket, and reports whether it ends the root value.
func (c *valueCounter) close() bool {
	if len(c.open) == 0 {
		return false
	}
	c.open = c.open[:len(c.open)-1]
	return len(c.open) == 0
}
