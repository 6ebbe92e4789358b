// This file decodes the MessagePack that "Entries" allows: exactly one value,
// with text keys and no extension types.

package main

import (
	"errors"
	"fmt"
	"math"
	"unicode/utf8"
)

// maxDepth bounds the stack. The deepest known field lies at depth 7.
const maxDepth = 100

// A decoder yields nil, bool, int64, uint64, float64, string, []byte, []any and
// map[string]any. After its first error it consumes nothing more.
type decoder struct {
	rest []byte
	err  error
}

func decodeMessagePack(data []byte) (any, error) {
	d := decoder{rest: data}
	decoded := d.value(0)
	if len(d.rest) > 0 {
		d.fail("bytes follow the value")
	}
	if d.err != nil {
		return nil, fmt.Errorf("bad MessagePack: %w", d.err)
	}
	return decoded, nil
}

func (d *decoder) fail(cause string) {
	if d.err == nil {
		d.err = errors.New(cause)
	}
	d.rest = nil
}

func (d *decoder) take(n uint64) []byte {
	if n > uint64(len(d.rest)) {
		d.fail("the value is cut short")
		return nil
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) unsigned(width uint64) (n uint64) {
	for _, b := range d.take(width) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (d *decoder) signed(width uint64) int64 {
	unused := 64 - 8*width
	return int64(d.unsigned(width)<<unused) >> unused
}

func (d *decoder) value(depth int) any {
	if depth > maxDepth {
		d.fail("the value is nested too deeply")
	}
	// Within each family of tags, the width doubles from one tag to the next.
	switch tag := d.unsigned(1); {
	case tag <= 0x7f || tag >= 0xe0:
		return int64(int8(tag))
	case tag <= 0x8f:
		return d.mapping(tag&0x0f, depth)
	case tag <= 0x9f:
		return d.list(tag&0x0f, depth)
	case tag <= 0xbf:
		return d.text(tag & 0x1f)
	case tag == 0xc0:
		return nil
	case tag == 0xc2 || tag == 0xc3:
		return tag == 0xc3
	case tag >= 0xc4 && tag <= 0xc6:
		return d.take(d.unsigned(1 << (tag - 0xc4)))
	case tag == 0xca:
		return float64(math.Float32frombits(uint32(d.unsigned(4))))
	case tag == 0xcb:
		return math.Float64frombits(d.unsigned(8))
	case tag >= 0xcc && tag <= 0xcf:
		return d.unsigned(1 << (tag - 0xcc))
	case tag >= 0xd0 && tag <= 0xd3:
		return d.signed(1 << (tag - 0xd0))
	case tag >= 0xd9 && tag <= 0xdb:
		return d.text(d.unsigned(1 << (tag - 0xd9)))
	case tag == 0xdc || tag == 0xdd:
		return d.list(d.unsigned(2<<(tag-0xdc)), depth)
	case tag == 0xde || tag == 0xdf:
		return d.mapping(d.unsigned(2<<(tag-0xde)), depth)
	}
	d.fail("an extension or reserved type")
	return nil
}

func (d *decoder) text(length uint64) string {
	raw := d.take(length)
	if !utf8.Valid(raw) {
		d.fail("text is not UTF-8")
	}
	return string(raw)
}

// list grows only as items arrive, so a false count allocates nothing.
func (d *decoder) list(count uint64, depth int) []any {
	var items []any
	for ; count > 0 && d.err == nil; count-- {
		items = append(items, d.value(depth+1))
	}
	return items
}

// mapping refuses a repeated key, on whose value two readers could disagree.
func (d *decoder) mapping(count uint64, depth int) map[string]any {
	fields := map[string]any{}
	for ; count > 0 && d.err == nil; count-- {
		key, isText := d.value(depth + 1).(string)
		if _, repeated := fields[key]; !isText || repeated {
			d.fail("a key is repeated or is not text")
		}
		fields[key] = d.value(depth + 1)
	}
	return fields
}
