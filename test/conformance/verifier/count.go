// This file is "Counting traces". The cases are the rows of its table, in order.

package main

func countTraces(l *evidenceLog, histories fileHistories, checked checkedBlocks, r *report) {
	pruned := l.state.totals.captured + l.state.totals.sightings
	for _, e := range l.entries {
		if e.kind != "capture" && e.kind != "sighting" {
			continue
		}
		pruned -= e.rows
		h := histories.of(e.file.value)
		offset := e.block.offset
		// The contexts come first in the block, one for each row.
		for _, size := range e.block.sizes[:e.rows] {
			switch {
			case checked.has(e.block) && !h.erased.contains(offset):
				r.Stored++
			case h.requested.contains(offset):
				r.Erased++
			case h.byErase.contains(offset):
				r.countRemoved(h.eraseReason.value)
			case h.purgedByPerson.contains(offset):
				r.Erased++
			case h.erased.contains(offset): // only by purges that are expiries
				r.Expired++
			case h.drop != nil:
				r.countRemoved(h.drop.reason)
			default:
				r.Expired++
			}
			offset += size
		}
	}
	// The replay has shown that the totals count at least the rows that remain.
	r.Expired += pruned
}

func (r *report) countRemoved(reason string) {
	if isExpiry(reason) {
		r.Expired++
	} else {
		r.Erased++
	}
}
