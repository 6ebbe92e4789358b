// This file takes every log of a store through the steps of "Verifying a log".

package main

import (
	"errors"
	"fmt"
	"path/filepath"
)

func verifyStore(opts options) *report {
	r := newReport()
	// Step 5 honours the purges of every log that passes steps 1 to 3, so all
	// logs take those steps before any goes further.
	logs := openLogs(filepath.Join(opts.dir, "logs"), opts.trusted, r)
	purges := collectPurges(logs)
	for _, l := range logs {
		if err := checkContents(l, purges[l.id], r); err != nil {
			r.fail(l.id, err)
		}
	}
	compareOutside(logs, opts.since, r)
	r.OK = len(r.Problems) == 0 && r.Uncompared == 0
	return r
}

// openLogs returns the logs that pass steps 1 to 3, in the order of their ids.
func openLogs(dir string, trusted []verifierKey, r *report) []*evidenceLog {
	items, err := listDirectory(dir)
	if err != nil {
		r.fail("", err)
		return nil
	}
	var logs []*evidenceLog
	for _, item := range items {
		// "Layout" ignores plain files here, and demands that every directory is a log.
		if item.Type().IsRegular() {
			continue
		}
		id := item.Name()
		if !logIDPattern.MatchString(id) {
			r.fail(id, errors.New("the name is not that of a log"))
			continue
		}
		r.Logs++
		l, err := openLog(filepath.Join(dir, id), id, trusted)
		if err != nil {
			r.fail(id, err)
			continue
		}
		logs = append(logs, l)
	}
	// A pass for a store without logs would vouch for one that was wiped.
	if r.Logs == 0 {
		r.fail("", errors.New("the store has no log"))
	}
	return logs
}

// checkContents takes steps 4 to 6, and adds the log's counts to the report.
func checkContents(l *evidenceLog, purges []erasure, r *report) error {
	r.Entries += l.checkpoint.size
	r.Captured += l.state.totals.captured
	r.Sightings += l.state.totals.sightings
	r.Gaps += l.state.totals.gaps

	histories := collectHistories(l, purges)
	knownFrom, err := replay(l, histories)
	if err != nil {
		return fmt.Errorf("replay: %w", err)
	}
	r.ReplayedFrom[l.id] = knownFrom
	checked, err := checkRecords(l, histories)
	if err != nil {
		return fmt.Errorf("records: %w", err)
	}
	unsealed, err := checkFiles(l, histories)
	if err != nil {
		return fmt.Errorf("files: %w", err)
	}
	r.Unsealed += unsealed
	for _, pending := range checked {
		r.pendingRemovals += pending
	}
	countTraces(l, histories, checked, r)
	return nil
}
