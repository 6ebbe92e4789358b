// This file is "Counting traces".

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
			case h.hasExpired(offset):
				r.Expired++
			default:
				r.Erased++
			}
			offset += size
		}
	}
	// The replay has shown that the totals count at least the rows that remain.
	r.Expired += pruned
}

// hasExpired says whether a trace that is not stored is expired, and not erased.
// Its context begins at the offset. The cases are the table's rows after the
// first, in order.
func (h *fileHistory) hasExpired(offset int64) bool {
	for _, erase := range h.erases {
		if erase.ranges.contains(offset) {
			return isExpiry(erase.reason)
		}
	}
	// No erase entry covers the context, so only a purge can have erased it.
	if h.erased.contains(offset) {
		return !h.purgedByPerson.contains(offset)
	}
	if h.drop != nil {
		return isExpiry(h.drop.reason)
	}
	// The file is gone, and its drop entry has been pruned.
	return true
}
