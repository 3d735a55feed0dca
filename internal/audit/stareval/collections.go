package stareval

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// newList charges for a list and returns it. open reports that it may have other items.
func (e *evaluator) newList(items []Value, open bool) *listValue {
	e.spend(3 + len(items))
	return e.limitLength(&listValue{items: items, open: open, createdAt: e.pathCount})
}

// limitLength forgets the items of a list that has grown too long. It returns the same list.
func (e *evaluator) limitLength(list *listValue) *listValue {
	if len(list.items) > maxItems {
		e.recordLimit("makes a list of more than %d items", maxItems)
		e.forgetContents(list)
	}
	return list
}

func (e *evaluator) newDict() *dictValue {
	e.spend(20)
	return &dictValue{values: map[Value]Value{}, createdAt: e.pathCount}
}

// get returns a key's value, and whether the key is there. The value is unknown unless it certainly is.
func (d *dictValue) get(key Value) (Value, partial.Truth) {
	if !isKnownScalar(key) {
		return unknown{labelOf(key)}, maybe
	}
	value, found := d.values[key]
	switch _, isUnknown := value.(unknown); {
	case isUnknown:
		return value, maybe
	case found:
		return value, yes
	case d.open:
		return unknown{Text(key)}, maybe
	}
	return unknown{Text(key)}, no
}

// put sets a key. On an uncertain path, the result allows for the old value too.
// An unknown key may be any of them, so it makes the whole dict unknown.
func (e *evaluator) put(d *dictValue, key, value Value) {
	if !isKnownScalar(key) {
		e.forgetContents(d)
		return
	}
	e.spend(4)
	old, found := d.values[key]
	if !found {
		d.keys = append(d.keys, key)
		old = unknown{Text(key)}
	}
	if d.createdAt < e.currentPath {
		value = e.either(old, value, Text(key))
	}
	d.values[key] = value
}

// forgetContents makes what a list or a dict holds unknown, after a change that is not followed.
func (e *evaluator) forgetContents(v Value) {
	switch v := v.(type) {
	case *listValue:
		v.items = nil
		v.open = true
	case *dictValue:
		e.spend(len(v.keys))
		for _, key := range v.keys {
			v.values[key] = unknown{Text(key)}
		}
		v.open = true
	}
}

// elements returns a copy of what a loop over a value visits, and whether there may be more.
func (e *evaluator) elements(v Value) ([]Value, bool) {
	// The first test saves measuring a long list when no step is left.
	if e.outOfBudget || !e.spend(cost(v)) {
		return nil, true
	}
	items, open := itemsOf(v)
	return slices.Clone(items), open
}

// newTuple returns a tuple of exactly these values.
func (e *evaluator) newTuple(values ...Value) Value {
	e.spend(4)
	return &listValue{items: values, tuple: true, createdAt: e.pathCount}
}

// listMethod calls a list's method. Its result is never known, and one that is not modelled makes the list unknown.
func (e *evaluator) listMethod(list *listValue, name string, args arguments) Value {
	switch name {
	case "append":
		e.extend(list, &listValue{items: []Value{args.at(0)}})
	case "extend":
		e.extend(list, args.at(0))
	case "index": // It changes nothing.
	default:
		e.forgetContents(list)
	}
	return unknown{name + "()"}
}

// update is dict.update, and the work of dict().
func (e *evaluator) update(d *dictValue, args arguments) {
	for _, source := range args.positional {
		values, open := e.elements(source)
		if open {
			e.forgetContents(d)
		}
		for _, value := range values {
			if other, ok := source.(*dictValue); ok {
				e.put(d, value, other.values[value])
			} else {
				e.put(d, e.index(value, 0), e.index(value, 1))
			}
		}
	}
	if args.open {
		e.forgetContents(d)
	}
	for _, name := range slices.Sorted(maps.Keys(args.named)) {
		e.put(d, name, args.named[name])
	}
}

// dictMethod calls a dict's method. One that is not modelled makes the dict unknown.
func (e *evaluator) dictMethod(d *dictValue, name string, args arguments) Value {
	switch name {
	case "get", "pop", "setdefault":
		return e.lookupMethod(d, name, args.at(0), cmp.Or(args.at(1), args.named["default"]))
	case "keys", "values", "items":
		values, open := e.elements(d)
		for i, key := range values {
			switch name {
			case "values":
				values[i] = d.values[key]
			case "items":
				values[i] = e.newTuple(key, d.values[key])
			}
		}
		return e.newList(values, open)
	case "update":
		e.update(d, args)
		return nil
	}
	e.forgetContents(d)
	return unknown{name + "()"}
}

// lookupMethod is dict.get, dict.pop or dict.setdefault, as name says.
func (e *evaluator) lookupMethod(d *dictValue, name string, key, fallback Value) Value {
	value, found := d.get(key)
	if found == no {
		value = fallback
	}
	switch {
	case name == "setdefault" && found != yes:
		e.put(d, key, value)
	case name != "pop" || found == no: // There is nothing to remove.
	case d.createdAt < e.currentPath || !isKnownScalar(key):
		// The key may or may not be removed.
		e.put(d, key, unknown{Text(key)})
	default:
		e.spend(len(d.keys) / 8)
		delete(d.values, key)
		d.keys = slices.DeleteFunc(d.keys, func(other Value) bool { return other == key })
	}
	return value
}

// extend adds to a list in place. On an uncertain path it only marks the list as open.
func (e *evaluator) extend(list *listValue, more Value) {
	values, open := e.elements(more)
	if list.createdAt < e.currentPath {
		list.open = true
	} else {
		list.items = append(list.items, values...)
		list.open = list.open || open
	}
	e.limitLength(list)
}

// index is container[key]. A negative number counts from the end.
func (e *evaluator) index(container, key Value) Value {
	i, isNumber := key.(int)
	switch c := container.(type) {
	case *dictValue:
		value, _ := c.get(key)
		return value
	case *listValue:
		if isNumber && !c.open && -len(c.items) <= i && i < len(c.items) {
			return c.items[(i+len(c.items))%len(c.items)]
		}
	case string:
		if isNumber && isKnownScalar(c) && -len(c) <= i && i < len(c) {
			return c[(i+len(c))%len(c):][:1]
		}
	}
	if !isKnownScalar(key) {
		return unknown{labelOf(key)}
	}
	return unknown{labelOf(container)}
}

// slice is container[from:to:step]. The result is unknown if there is a step.
func (e *evaluator) slice(container, from, to, step Value) Value {
	bounds := func(length int) (start, end int, ok bool) {
		limits := []int{0, length}
		for i, given := range []Value{from, to} {
			switch n, isNumber := given.(int); {
			case isNumber && n < 0:
				limits[i] = max(0, length+n)
			case isNumber:
				limits[i] = min(length, n)
			case given != nil:
				return 0, 0, false
			}
		}
		return limits[0], max(limits[0], limits[1]), step == nil
	}
	switch c := container.(type) {
	case string:
		if start, end, ok := bounds(len(c)); ok && isKnownScalar(c) {
			return c[start:end]
		}
	case *listValue:
		if start, end, ok := bounds(len(c.items)); ok && !c.open {
			part := e.newList(slices.Clone(c.items[start:end]), false)
			part.tuple = c.tuple
			return part
		}
	}
	return unknown{labelOf(container)}
}
