// This file gathers what the store's entries say about each vault file, live or
// not, for steps 4 to 6 and for "Counting traces".

package main

// An erasure is an erase entry or one target of a purge entry. Its reason is the
// one by which its traces are counted.
type erasure struct {
	place
	reason string
}

type fileHistory struct {
	// These are the entries that name the file, in order.
	entries []*entry
	// The drop is nil if the file is live, or the chain has no drop for it.
	drop *entry
	// These bytes are covered by an erase or a purge.
	erased runs
	// These bytes are covered by pending.zero or a purge, and may not be zeros yet.
	unswept runs
	// These bytes are covered by a purge whose reason is no expiry.
	purgedByPerson runs
	// These are the file's erase entries, in order.
	erases []erasure
}

// addErase appends an erase entry. A request takes the reason of the last earlier
// erase that has another, which the erase just before it already carries.
func (h *fileHistory) addErase(e *entry) {
	reason := e.reason
	if reason == "request" && len(h.erases) > 0 {
		reason = h.erases[len(h.erases)-1].reason
	}
	h.erases = append(h.erases, erasure{place{file: e.file.value, ranges: e.ranges}, reason})
	h.erased = append(h.erased, e.ranges...)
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
			h.addErase(e)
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
		h.erased, h.unswept = union(h.erased), union(h.unswept)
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
