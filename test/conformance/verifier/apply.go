// This file is "Applying an entry". Its numbered comments are that section's steps.

package main

import (
	"errors"
	"fmt"
)

func (s *state) apply(e *entry) error {
	if e.version == 2 { // This is step 1.
		s.format = some[int64](2)
	}
	if e.kind == "clock" { // This is step 2.
		s.applyClock(e)
	}
	if e.kind == "segment" { // This is step 3.
		s.beginChainFile(e)
	}
	// This is step 4. There is a last chain file, because every caller applies a
	// segment first and no prune can replace the last file.
	s.chain[len(s.chain)-1].extend(e)
	if e.kind == "vault" && e.file.value == s.nextFile { // This is step 5.
		s.nextFile++
		s.vault = append(s.vault, newVaultFile(e))
	}
	if e.file.present { // This is step 6, and what step 8 does to the file.
		file := s.liveFile(e.file.value)
		if file == nil {
			return fmt.Errorf("vault file %d is not live", e.file.value)
		}
		if err := file.apply(e); err != nil {
			return err
		}
	}
	s.nextSerial = larger(s.nextSerial, e.serialEnd) // This is step 7.
	return s.applyChangeOfType(e)                    // This is step 8.
}

func (s *state) applyClock(e *entry) {
	for i := range s.vault {
		s.vault[i].shift(e)
	}
	for i := range s.chain {
		s.chain[i].shift(e)
	}
	s.clock = some(e.clock)
	if e.jumpMs != 0 {
		countIn(&s.clockJumps, e)
	}
}

func (t *fileTimes) shift(e *entry) {
	for _, time := range []*int64{&t.firstTime, &t.lastTime} {
		if !e.after.present || *time > e.after.value {
			*time += e.jumpMs
		}
		if *time > e.time {
			*time = e.time
		}
	}
}

func countIn(t *optional[tally], e *entry) {
	*t = some(tally{t.value.count + 1, e.time})
}

func (s *state) beginChainFile(e *entry) {
	if len(s.chain) > 0 {
		s.chain[len(s.chain)-1].lastHash = some(e.prev)
	}
	s.chain = append(s.chain, chainFile{
		name:      numberedName(e.index),
		start:     e.index,
		end:       e.index,
		headBytes: e.frameBytes,
		fileTimes: fileTimes{e.time, e.time},
	})
}

// isNeeded says whether the entry's frame counts in "needs".
func (e *entry) isNeeded() bool { return e.file.present && e.kind != "drop" }

func (c *chainFile) extend(e *entry) {
	c.end++
	c.bytes += e.frameBytes
	c.lastTime = larger(c.lastTime, e.time)
	if !e.isNeeded() {
		return
	}
	for i := range c.needs {
		if c.needs[i].file == e.file.value {
			c.needs[i].bytes += e.frameBytes
			return
		}
	}
	c.needs = append(c.needs, need{e.file.value, e.frameBytes})
}

func newVaultFile(e *entry) vaultFile {
	return vaultFile{
		id:        e.file.value,
		severity:  e.severity,
		fileTimes: fileTimes{e.time, e.time},
		lastIndex: e.index,
	}
}

// apply is all that steps 6 and 8 do to the vault file that an entry names. It
// stands apart because each live file is also replayed on its own.
func (f *vaultFile) apply(e *entry) error {
	if e.block != nil {
		if e.block.offset != f.bytes {
			return fmt.Errorf("the block does not begin at the end of vault file %d", f.id)
		}
		f.bytes += e.block.length
		f.lastTime = larger(f.lastTime, e.time)
		f.lastIndex = e.index
	}
	switch e.kind {
	case "capture":
		f.serialEnd = larger(f.serialEnd, e.serialEnd)
	case "gap":
		if e.version == 2 && e.block != nil {
			f.gapBytes = some(f.gapBytes.value + e.frameBytes + e.block.length)
		}
	case "hold", "release":
		f.changeHolds(e)
	case "erase":
		f.emptied = f.emptied || e.reason != "request"
	}
	return nil
}

func (f *vaultFile) changeHolds(e *entry) {
	holds := copyOf(f.holds.value)
	if !f.holds.present && !f.held.isEmpty() {
		holds = []hold{{ranges: f.held}}
	}
	at := 0
	for at < len(holds) && holds[at].id != e.holdID {
		at++
	}
	if at == len(holds) {
		holds = append(holds, hold{id: e.holdID})
	}
	if h := &holds[at]; e.kind == "hold" {
		h.ranges, h.chosen = union(h.ranges, e.ranges), union(h.chosen, e.chosen)
	} else {
		h.ranges, h.chosen = h.ranges.without(e.ranges), h.chosen.without(e.chosen)
	}
	holds = filter(holds, func(h hold) bool { return !h.ranges.isEmpty() })

	var held runs
	f.holds = optional[[]hold]{}
	for _, h := range holds {
		held = append(held, h.ranges...)
		if h.id != "" {
			f.holds = some(holds)
		}
	}
	f.held = union(held)
}

func (s *state) applyChangeOfType(e *entry) error {
	switch e.kind {
	case "open":
		s.settings, s.openedAt = e.settings, e.time
	case "gap":
		if e.reason == "unannounced_end" {
			countIn(&s.unannouncedEnds, e)
		}
	case "note":
		if e.version == 2 && e.unsigned {
			countIn(&s.unsignedOrders, e)
		}
	case "erase":
		s.pending.zero = append(s.pending.zero, place{file: e.file.value, ranges: e.ranges})
	case "drop":
		s.drop(e.file.value)
	case "prune":
		return s.prune(e.chain)
	case "swept":
		s.pending = pending{}
	case "rotate":
		s.key = e.key
	}
	return s.totals.add(e)
}

// add refuses a total that no state could record, which also rules out overflow.
func (t *totals) add(e *entry) error {
	switch e.kind {
	case "capture":
		t.captured += e.rows
	case "sighting":
		t.sightings += e.rows
	case "gap":
		t.gaps += e.count
	}
	if t.captured > maxInteger || t.sightings > maxInteger || t.gaps > maxInteger {
		return errors.New("a total exceeds 2^53 - 1")
	}
	return nil
}

func (s *state) drop(id int64) {
	s.vault = filter(s.vault, func(f vaultFile) bool { return f.id != id })
	for i := range s.chain {
		s.chain[i].needs = filter(s.chain[i].needs, func(n need) bool { return n.file != id })
	}
	s.pending.unlink = append(s.pending.unlink, vaultPath(id))
}

func (c chainFile) replaces(old chainFile) bool {
	return old.start >= c.start && old.start < c.end
}

func (s *state) prune(pruned chainFile) error {
	if pruned.replaces(s.chain[len(s.chain)-1]) {
		return errors.New("the prune replaces the last chain file")
	}
	var chain []chainFile
	placed := false
	for _, old := range s.chain {
		if !pruned.replaces(old) {
			chain = append(chain, old)
			continue
		}
		if !placed {
			chain, placed = append(chain, pruned), true
		}
		s.pending.unlink = append(s.pending.unlink, chainPath(old.name))
	}
	if !placed {
		return errors.New("the prune replaces no chain file")
	}
	s.chain = chain
	return nil
}
