// This file gathers what the store's entries say about each vault file, live or
// not, for steps 4 to 6 and for "Counting traces".

package main

// An erasure is one target of a purge entry.
type erasure struct {
	place
	reason string
}

type fileHistory struct {
	entries []*entry // those that name the file, in order
	drop    *entry   // nil if the file is live, or the chain has no drop for it
	erased  runs     // by an erase or a purge
	// unswept is what pending.zero or a purge covers. It may not be zeros yet.
	unswept runs

	// The rest is what "Counting traces" tells apart.
	byErase runs // what any erase entry covers
	// requested is what erase entries cover before the first whose reason is not "request".
	requested      runs
	eraseReason    optional[string] // the last one other than "request"
	purgedByPerson runs             // by a purge whose reason is no expiry
}

type fileHistories map[int64]*fileHistory

func (all fileHistories) of(id int64) *fileHistory {
	if all[id] == nil {
		all[id] = &fileHistory{}
	}
	return all[id]
}

// collectPurges groups purges by the log that they name.
func collectPurges(logs []*evidenceLog) map[string][]erasure {
	purges := map[string][]erasure{}
	for _, l := range logs {
		for _, e := range l.entries {
			for _, target := range e.targets {
				purges[target.log] = append(purges[target.log], erasure{target, e.reason})
			}
		}
	}
	return purges
}

func collectHistories(l *evidenceLog, purges []erasure) fileHistories {
	all := fileHistories{}
	for _, e := range l.entries {
		if !e.file.present {
			continue
		}
		h := all.of(e.file.value)
		h.entries = append(h.entries, e)
		switch e.kind {
		case "drop":
			h.drop = e
		case "erase":
			h.byErase = append(h.byErase, e.ranges...)
			if e.reason != "request" {
				h.eraseReason = some(e.reason)
			} else if !h.eraseReason.present {
				h.requested = append(h.requested, e.ranges...)
			}
		}
	}
	for _, purge := range purges {
		h := all.of(purge.file)
		h.erased = append(h.erased, purge.ranges...)
		h.unswept = append(h.unswept, purge.ranges...)
		if !isExpiry(purge.reason) {
			h.purgedByPerson = append(h.purgedByPerson, purge.ranges...)
		}
	}
	for _, zero := range l.state.pending.zero {
		h := all.of(zero.file)
		h.unswept = append(h.unswept, zero.ranges...)
	}
	for _, h := range all {
		h.erased, h.unswept = union(h.erased, h.byErase), union(h.unswept)
		h.byErase, h.requested = union(h.byErase), union(h.requested)
		h.purgedByPerson = union(h.purgedByPerson)
	}
	return all
}

// isExpiry says whether retention caused a removal, and not a person.
func isExpiry(reason string) bool { return reason == "cap" || reason == "age" }

// mayBeRetained says whether a pulled store may still have a vault file that was
// once live. Nothing marks a store as pulled, so this holds for every store.
func (l *evidenceLog) mayBeRetained(id int64, h *fileHistory) bool {
	wasLive := id < l.state.nextFile && l.state.liveFile(id) == nil
	return wasLive && (h.drop == nil || isExpiry(h.drop.reason))
}
