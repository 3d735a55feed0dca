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

// minPartValues is the least number of values that makes an array or object a part for [Parse].
const minPartValues = 8

// A valueCounter counts a text's values from its punctuation.
type valueCounter struct {
	// open has the arrays and objects that are not closed yet, with the innermost last.
	open    []container
	values  int
	objects int
	// parts are the arrays and objects of some size, in the order of their ends.
	parts []span
}

// A span is the text from start up to end.
type span struct{ start, end int }

// A container is an array or an object.
type container struct {
	start  int
	commas int
	// nested counts the values inside its items, less those that are in parts.
	nested int
}

// count takes an opening bracket or a comma at an offset. It returns the message for a limit that is now passed, or "".
func (c *valueCounter) count(punctuation byte, offset int) string {
	commas := 0
	if punctuation != ',' {
		c.open = append(c.open, container{start: offset})
	} else if len(c.open) > 0 {
		innermost := &c.open[len(c.open)-1]
		innermost.commas++
		commas = innermost.commas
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

// close takes a closing bracket at an offset, and reports whether it ends the root value.
func (c *valueCounter) close(offset int) bool {
	if len(c.open) == 0 {
		return false
	}
	closed := c.open[len(c.open)-1]
	c.open = c.open[:len(c.open)-1]
	if len(c.open) == 0 {
		return true
	}
	if values := closed.commas + 1 + closed.nested; values >= minPartValues {
		c.parts = append(c.parts, span{closed.start, offset + 1})
	} else {
		c.open[len(c.open)-1].nested += values
	}
	return false
}
