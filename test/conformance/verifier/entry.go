// This file checks the shape of each type of entry in "Entries", and keeps the
// fields that verification needs. A field that is read and not kept is read for
// the check of its kind.

package main

import (
	"crypto/sha256"
	"fmt"
	"math/bits"
)

const (
	traceNameBytes = 8
	ivBytes        = 16
)

type entry struct {
	version, index, time int64
	kind                 string // This is the field "type".
	prev                 hash
	frameBytes           int64

	file      optional[int64] // This is the vault file that the entry names.
	block     *block
	rows      int64
	serialEnd int64 // This is one more than the highest of its own serials.
	severity  string
	reason    string
	ranges    runs

	// A segment entry has these.
	state    *state
	frontier []hash

	// A hold or release entry has these.
	holdID string
	chosen runs

	// A clock entry has these.
	clock  clock
	jumpMs int64
	after  optional[int64]

	settings settings  // An open entry has this.
	count    int64     // A gap entry has this.
	unsigned bool      // A note entry has this.
	targets  []place   // A purge entry has this.
	chain    chainFile // A prune entry has this.
	key      string    // A rotate entry has this.
}

// A block is as in "Vault files".
type block struct {
	offset, length int64
	sizes          []int64
	storedHashes   []byte // These cover the records as they lie in the file, sealed or not.
}

// A place is some bytes of a vault file. In some uses it has no log.
type place struct {
	log    string
	file   int64
	ranges runs
}

func parseEntry(f frame) (*entry, error) {
	decoded, err := decodeMessagePack(f.raw)
	v := value{"the entry", true, decoded, &err}
	e := &entry{
		version:    v.field("v").natural(),
		index:      v.field("index").natural(),
		time:       v.field("time").natural(),
		kind:       v.field("type").text(),
		prev:       v.field("prev").hash(),
		frameBytes: f.length(),
	}
	// These two fields "mean the same in an entry of any type".
	e.file = maybe(v.field("file"), value.natural)
	if v.field("block").present {
		v.field("file").natural() // A block needs a file.
		e.block = readBlock(v.field("block"))
	}
	v.field("v").require(e.version == 1 || e.version == 2, "a known version")
	v.field("index").require(e.index == f.index, "the entry's position")
	e.readFieldsOfType(v)
	if err != nil {
		return nil, fmt.Errorf("entry %d: %w", f.index, err)
	}
	return e, nil
}

func (e *entry) readFieldsOfType(v value) {
	switch e.kind {
	case "close", "swept":
	case "segment":
		e.state = readState(v.field("state"))
		e.frontier = listOf(v.field("frontier"), value.hash)
		v.field("frontier").require(len(e.frontier) == bits.OnesCount64(uint64(e.index)), "as long as the index needs")
	case "open":
		e.settings = readSettings(v.field("settings"))
	case "recover":
		listOf(v.field("fragments"), readFragment)
	case "vault":
		v.field("file").natural()
		e.severity = v.field("severity").severity()
		maybe(v.field("key"), value.bytes)
	case "capture":
		e.readRows(v, 2)
		v.field("names").bytesOfLength(int(e.rows) * traceNameBytes)
		v.field("category").text()
		v.field("severity").severity()
	case "sighting":
		e.readRows(v, 1)
		v.field("names").bytesOfLength(int(e.rows) * traceNameBytes)
	case "analysis":
		e.readRows(v, 1)
	case "gap":
		e.readGap(v)
	case "evict", "expire":
		e.serialEnd = v.field("serials").runs().limit()
	case "note":
		e.readNote(v)
	case "reveal", "export":
		readAccess(v)
	case "hold", "release":
		e.ranges = readPlace(v).ranges
		e.holdID = maybe(v.field("hold"), value.text).value
		e.chosen = maybe(v.field("chosen"), value.runs).value
		maybe(v.field("note"), value.natural)
	case "erase":
		e.ranges = v.field("ranges").runs()
		e.readRemoval(v)
	case "drop":
		e.readRemoval(v)
	case "purge":
		e.readPurge(v)
	case "prune":
		e.chain = readChainFile(v.field("chain"))
		maybe(v.field("shipped"), value.natural)
	case "rotate":
		e.key = v.field("key").text()
	case "clock":
		v.field("v").require(e.version == 2, "2 in a clock entry")
		e.clock = readClock(v.field("clock"))
		e.jumpMs = v.field("jumpMs").integer()
		e.after = maybe(v.field("after"), value.integer)
	default:
		v.field("type").require(false, "a known type")
	}
}

func readBlock(v value) *block {
	b := &block{offset: v.field("offset").natural(), sizes: v.field("sizes").naturals()}
	for _, size := range b.sizes {
		b.length += size
		v.require(b.offset+b.length <= maxInteger, "within 2^53 bytes")
	}
	hashesLength := len(b.sizes) * sha256.Size
	b.storedHashes = v.field("hashes").bytesOfLength(hashesLength)
	if sealed := v.field("sealed"); sealed.present {
		sealed.field("key").natural()
		sealed.field("iv").bytesOfLength(ivBytes)
		b.storedHashes = sealed.field("hashes").bytesOfLength(hashesLength)
	}
	return b
}

func (e *entry) readRows(v value, recordsPerRow int) {
	serials := v.field("serials").naturals()
	e.rows = int64(len(serials))
	for _, serial := range serials {
		e.serialEnd = larger(e.serialEnd, serial+1)
	}
	v.field("block").require(e.block != nil && len(e.block.sizes) == recordsPerRow*len(serials), "as long as the rows need")
}

func (e *entry) readGap(v value) {
	e.reason = v.field("reason").text()
	e.count = v.field("count").natural()
	v.field("severity").severity()
	v.field("from").natural()
	v.field("to").natural()
}

func (e *entry) readNote(v value) {
	v.field("block").require(e.block != nil, "a block")
	e.unsigned = maybe(v.field("unsigned"), value.boolean).value
	maybe(v.field("operator"), value.text)
	maybe(v.field("replaces"), value.natural)
	if replaced := v.field("replacesIn"); replaced.present {
		replaced.field("log").text()
		replaced.field("index").natural()
	}
	if about := v.field("about"); about.present {
		listOf(about, readPlaceInLog)
	}
}

func (e *entry) readRemoval(v value) {
	e.reason = v.field("reason").text()
	v.field("file").natural()
	maybe(v.field("unshipped"), value.boolean)
	maybe(v.field("shipped"), value.natural)
	maybe(v.field("note"), value.natural)
}

func (e *entry) readPurge(v value) {
	e.targets = listOf(v.field("targets"), readPlaceInLog)
	e.reason = "request"
	if reason := v.field("reason"); reason.present {
		e.reason = reason.text()
	}
	maybe(v.field("note"), value.natural)
}

func readAccess(v value) {
	listOf(v.field("targets"), func(target value) runs {
		target.field("log").text()
		if files := target.field("files"); files.present {
			listOf(files, readPlace)
		}
		return target.field("serials").runs()
	})
	v.field("format").text()
	v.field("payloads").boolean()
	maybe(v.field("digest"), value.hash)
	maybe(v.field("note"), value.natural)
}

func readFragment(v value) (path string) {
	v.field("offset").natural()
	v.field("length").natural()
	v.field("kept").boolean()
	v.field("sha256").text()
	return v.field("file").text()
}

func readPlace(v value) place {
	return place{file: v.field("file").natural(), ranges: v.field("ranges").runs()}
}

func readPlaceInLog(v value) place {
	p := readPlace(v)
	p.log = v.field("log").text()
	return p
}
