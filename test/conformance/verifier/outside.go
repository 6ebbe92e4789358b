// This file takes step 7 of "Verifying a log". Only a checkpoint from outside
// can show that a whole store was put back to an earlier, validly signed, state.

package main

import (
	"errors"
	"fmt"
	"sort"
	"strings"
)

func compareOutside(logs []*evidenceLog, files []string, r *report) {
	outside := parseOutside(files, r)
	compared := 0
	for _, l := range logs {
		if len(outside[l.id]) > 0 {
			compared++
		}
		compareLog(l, outside[l.id], r)
		delete(outside, l.id)
	}
	var absent []string
	for id := range outside {
		absent = append(absent, id)
	}
	sort.Strings(absent)
	for _, id := range absent {
		r.fail(id, errors.New("outside checkpoint: its log is missing, or cannot be verified"))
	}
	r.RollbackChecked = r.Logs > 0 && compared == r.Logs && r.Uncompared == 0
}

// parseOutside groups checkpoints by log. It gives up on a file at its first
// fault, after which it cannot be sure where the next note begins.
func parseOutside(files []string, r *report) map[string][]*checkpoint {
	outside := map[string][]*checkpoint{}
	for _, rest := range files {
		for more := true; more; more = rest != "" {
			var note string
			note, rest = cutNote(rest)
			c, err := parseCheckpoint(note)
			if err != nil {
				r.fail("", fmt.Errorf("outside checkpoint: %w", err))
				break
			}
			outside[c.logID] = append(outside[c.logID], c)
		}
	}
	return outside
}

// cutNote cuts after the signatures that follow the first empty line. Empty
// lines between notes are skipped.
func cutNote(text string) (note, rest string) {
	_, rest, _ = strings.Cut(text, "\n\n")
	for strings.HasPrefix(rest, signaturePrefix) {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	return text[:len(text)-len(rest)], strings.TrimLeft(rest, "\n")
}

// compareLog takes the checkpoints by size, so one pass over the chain serves all.
func compareLog(l *evidenceLog, outside []*checkpoint, r *report) {
	sort.SliceStable(outside, func(i, j int) bool { return outside[i].size < outside[j].size })
	var t tree
	frames := l.frames
	for _, c := range outside {
		for ; len(frames) > 0 && frames[0].end() <= c.size; frames = frames[1:] {
			t.add(frames[0].level, frames[0].hash)
		}
		fail := func(cause string) {
			r.fail(l.id, fmt.Errorf("outside checkpoint of size %d: %s", c.size, cause))
		}
		switch _, signed := c.signerAmong(l.lineage); {
		case !signed:
			fail("it is not signed by a key of the log's lineage with the origin's name")
		case c.size > l.checkpoint.size:
			fail("the log is shorter")
		case c.size != t.size: // The size lies inside a subtree frame.
			r.Uncompared++
		case c.root != t.root():
			fail("the log has another root at that size")
		}
	}
}
