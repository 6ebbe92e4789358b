// This file reads decoded values as the kinds of field that "Entries" defines.

package main

import (
	"crypto/sha256"
	"fmt"
	"math"
)

const maxInteger = 1<<53 - 1

// A value is one decoded field. All values of an entry share one error, which
// keeps the first fault, so a caller reads every field and then checks once. A
// faulty field reads as zero.
type value struct {
	name    string
	present bool
	decoded any
	err     *error
}

// An optional keeps an absent field apart from an empty or zero one.
type optional[T any] struct {
	present bool
	value   T
}

func some[T any](v T) optional[T] { return optional[T]{true, v} }

// maybe reads an optional field. A nil is present, and is of no kind.
func maybe[T any](v value, read func(value) T) optional[T] {
	if !v.present {
		return optional[T]{}
	}
	return some(read(v))
}

// listOf returns nil for an empty list. States are compared with
// reflect.DeepEqual, so every empty list in them must be nil.
func listOf[T any](v value, read func(value) T) []T {
	items, ok := v.decoded.([]any)
	v.require(ok, "a list")
	var list []T
	for _, item := range items {
		if *v.err != nil {
			break
		}
		list = append(list, read(value{v.name, true, item, v.err}))
	}
	return list
}

func (v value) require(ok bool, kind string) {
	switch {
	case ok || *v.err != nil:
	case v.present:
		*v.err = fmt.Errorf("%s is not %s", v.name, kind)
	default:
		*v.err = fmt.Errorf("%s is missing", v.name)
	}
}

func (v value) field(name string) value {
	fields, ok := v.decoded.(map[string]any)
	v.require(ok, "a map")
	decoded, present := fields[name]
	return value{name, present, decoded, v.err}
}

func (v value) text() string {
	text, ok := v.decoded.(string)
	v.require(ok, "text")
	return text
}

func (v value) texts() []string { return listOf(v, value.text) }

func (v value) severity() string {
	s := v.text()
	v.require(s == "low" || s == "medium" || s == "high" || s == "critical", "a severity")
	return s
}

func (v value) boolean() bool {
	b, ok := v.decoded.(bool)
	v.require(ok, "true or false")
	return b
}

func (v value) bytes() []byte {
	b, ok := v.decoded.([]byte)
	v.require(ok, "bytes")
	return b
}

func (v value) bytesOfLength(length int) []byte {
	b := v.bytes()
	if len(b) != length {
		v.require(false, fmt.Sprintf("%d bytes long", length))
	}
	return b
}

func (v value) hash() (h hash) {
	copy(h[:], v.bytesOfLength(sha256.Size))
	return h
}

// integer reads "an integer from -(2^53 - 1) to 2^53 - 1", which may be encoded
// as a float. What lies outside that range stays outside it when converted to a
// float.
func (v value) integer() int64 {
	f := math.NaN()
	switch n := v.decoded.(type) {
	case int64:
		f = float64(n)
	case uint64:
		f = float64(n)
	case float64:
		f = n
	}
	if f != math.Trunc(f) || math.Abs(f) > maxInteger {
		v.require(false, "an integer of at most 53 bits")
		return 0
	}
	return int64(f)
}

// natural reads "an integer from 0 to 2^53 - 1".
func (v value) natural() int64 {
	n := v.integer()
	v.require(n >= 0, "0 or more")
	return larger(n, 0)
}

func (v value) naturals() []int64 { return listOf(v, value.natural) }

// runs reads runs as they are written, which may be empty or touch.
func (v value) runs() runs {
	flat := v.naturals()
	v.require(len(flat)%2 == 0, "a list of pairs")
	var list runs
	var end int64
	for ; len(flat) >= 2; flat = flat[2:] {
		v.require(flat[0] >= end, "runs in order")
		end = flat[0] + flat[1]
		list = append(list, run{flat[0], end})
	}
	return list
}
