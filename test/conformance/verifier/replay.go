// This file takes step 4 of "Verifying a log", which is "Replaying the state".

package main

import (
	"errors"
	"fmt"
	"reflect"
)

// replay returns the index from which the state was known without a break.
func replay(l *evidenceLog, histories fileHistories) (knownFrom int64, err error) {
	var r replayer
	for _, f := range l.frames {
		if f.isSubtree() {
			r.forget()
		} else if err := r.take(f.entry); err != nil {
			return 0, fmt.Errorf("entry %d: %w", f.index, err)
		}
	}
	for _, file := range l.state.vault {
		if err := replayVaultFile(file, histories.of(file.id).entries); err != nil {
			return 0, fmt.Errorf("vault file %d: %w", file.id, err)
		}
	}
	return r.knownFrom, checkLastPrune(l)
}

type replayer struct {
	known     *state // It is nil while the state is unknown.
	knownFrom int64

	// These are the least that the next segment may claim while the state is unknown.
	leastTotals            totals
	leastSerial, leastFile int64
}

func (r *replayer) forget() {
	if s := r.known; s != nil {
		r.leastTotals, r.leastSerial, r.leastFile = s.totals, s.nextSerial, s.nextFile
	}
	r.known = nil
}

func (r *replayer) take(e *entry) error {
	if e.index == 0 {
		if e.kind != "segment" {
			return errors.New("the log does not begin with a segment")
		}
		r.known = &state{key: e.state.key, settings: e.state.settings}
	}
	if e.kind == "segment" {
		if err := r.adopt(e); err != nil {
			return err
		}
	}
	if r.known == nil {
		return r.leastTotals.add(e)
	}
	if e.file.present {
		if err := checkHoldsRespected(r.known.liveFile(e.file.value), e); err != nil {
			return err
		}
	}
	if e.kind == "prune" {
		if err := checkPrune(r.known, e.chain); err != nil {
			return err
		}
	}
	return r.known.apply(e)
}

// adopt checks a segment's state as far as is possible, and goes on with it.
func (r *replayer) adopt(segment *entry) error {
	claimed := segment.state
	if r.known == nil {
		got, least := claimed.totals, r.leastTotals
		if got.captured < least.captured || got.sightings < least.sightings || got.gaps < least.gaps ||
			claimed.nextSerial < r.leastSerial || claimed.nextFile < r.leastFile {
			return errors.New("the segment's state lowers a count")
		}
		r.knownFrom = segment.index
	} else if !agrees(r.known, claimed) {
		return errors.New("the segment's state is not what the entries before it give")
	}
	r.known = claimed.clone()
	return nil
}

// agrees allows the claim to lack a lastHash, which release 0.1.0 never sets.
func agrees(known, claimed *state) bool {
	expected := known.clone()
	for i, c := range claimed.chain {
		if i < len(expected.chain) && !c.lastHash.present {
			expected.chain[i].lastHash = optional[hash]{}
		}
	}
	return reflect.DeepEqual(expected, claimed)
}

// checkHoldsRespected leaves a file that is not live for apply to refuse.
func checkHoldsRespected(file *vaultFile, e *entry) error {
	switch {
	case file == nil:
	case e.kind == "drop" && !file.held.isEmpty():
		return errors.New("the drop removes held bytes")
	case e.kind == "erase" && file.held.overlaps(e.ranges):
		return errors.New("the erase covers held bytes")
	}
	return nil
}

func checkPrune(s *state, pruned chainFile) error {
	replaced := filter(s.chain, pruned.replaces)
	if len(replaced) == 0 || replaced[0].start != pruned.start || replaced[len(replaced)-1].end != pruned.end {
		return errors.New("the prune does not span whole chain files")
	}
	balance := map[int64]int64{}
	for _, old := range replaced {
		for _, n := range old.needs {
			balance[n.file] += n.bytes
		}
	}
	for _, n := range pruned.needs {
		balance[n.file] -= n.bytes
	}
	for _, difference := range balance {
		if difference != 0 {
			return errors.New("the prune changes what a vault file needs")
		}
	}
	return nil
}

// replayVaultFile works even where the state is unknown, because pruning keeps
// every entry that names a live file.
func replayVaultFile(committed vaultFile, entries []*entry) error {
	if len(entries) == 0 || entries[0].kind != "vault" {
		return errors.New("no vault entry begins it")
	}
	file := newVaultFile(entries[0])
	for _, e := range entries {
		if e.kind == "drop" {
			return fmt.Errorf("it is live, but entry %d drops it", e.index)
		}
		err := checkHoldsRespected(&file, e)
		if err == nil {
			err = file.apply(e)
		}
		if err != nil {
			return fmt.Errorf("entry %d: %w", e.index, err)
		}
	}
	// Clock entries move the times, and may have been pruned.
	file.fileTimes = committed.fileTimes
	if !reflect.DeepEqual(file, committed) {
		return errors.New("the committed state is not what its entries give")
	}
	return nil
}

// checkLastPrune compares only names: the last prune entry "must name one of
// those files".
func checkLastPrune(l *evidenceLog) error {
	prunedFiles := filter(l.state.chain, chainFile.isPruned)
	if len(prunedFiles) == 0 {
		return nil
	}
	if prunes := filter(l.entries, func(e *entry) bool { return e.kind == "prune" }); len(prunes) > 0 {
		last := prunes[len(prunes)-1].chain
		for _, c := range prunedFiles {
			if c.name == last.name {
				return nil
			}
		}
	}
	return errors.New("there is no last prune entry that names a pruned file")
}
