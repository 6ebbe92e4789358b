// This file takes steps 1 and 2 of "Verifying a log": it finds the committed
// state, and ties it to a trusted key.

package main

import (
	"errors"
	"fmt"
	"path/filepath"
)

// An evidenceLog is a log that has passed steps 1 to 3.
type evidenceLog struct {
	id, dir    string
	found      listing
	checkpoint *checkpoint
	lineage    []verifierKey
	state      *state   // This is the committed state.
	frames     []frame  // These are the whole chain.
	entries    []*entry // These are the entries that are not pruned.
}

func (l *evidenceLog) path(within string) string {
	return filepath.Join(l.dir, filepath.FromSlash(within))
}

func openLog(dir, id string, trusted []verifierKey) (l *evidenceLog, err error) {
	l = &evidenceLog{id: id, dir: dir}
	if l.found, err = listLog(dir); err != nil {
		return nil, fmt.Errorf("files: %w", err)
	}
	// Most of step 2 comes first, so that no unsigned entry is ever applied.
	// All steps must pass, so their order does not change the result.
	if err := l.readCheckpoint(trusted); err != nil {
		return nil, fmt.Errorf("checkpoint: %w", err)
	}
	if err := l.findCommittedState(); err != nil {
		return nil, fmt.Errorf("committed state: %w", err)
	}
	if l.state.key != l.lineage[len(l.lineage)-1].text {
		return nil, errors.New("checkpoint: it is not signed by the committed state's key")
	}
	if err := l.checkChain(); err != nil {
		return nil, fmt.Errorf("chain: %w", err)
	}
	return l, nil
}

func (l *evidenceLog) readCheckpoint(trusted []verifierKey) error {
	note, err := readAtMost(l.path("checkpoint"), maxCheckpointBytes)
	if err != nil {
		return err
	}
	if l.checkpoint, err = parseCheckpoint(note); err != nil {
		return err
	}
	if l.checkpoint.logID != l.id {
		return errors.New("its origin names another log")
	}
	if len(l.checkpoint.signatures) != 1 {
		return errors.New("it does not have exactly one signature")
	}
	if l.checkpoint.keyName != l.checkpoint.signatures[0].name {
		return errors.New("its origin does not have the signing key's name")
	}
	l.lineage, err = l.checkpoint.trustedLineage(trusted)
	return err
}

func (l *evidenceLog) findCommittedState() error {
	start := int64(-1)
	for name := range l.found.chain {
		if number, pruned := chainNameNumber(name); !pruned && number < l.checkpoint.size {
			start = larger(start, number)
		}
	}
	if start < 0 {
		return errors.New("no chain file begins below the checkpoint's size")
	}
	frames, err := readFrames(l.path(chainPath(numberedName(start))), start, l.checkpoint.size, false)
	if err != nil {
		return err
	}
	segment, err := parseEntry(frames[0])
	if err != nil {
		return err
	}
	if segment.kind != "segment" {
		return errors.New("the last chain file does not begin with a segment")
	}
	if err := l.checkRoot(resumeTree(start, segment.frontier), frames); err != nil {
		return err
	}
	l.state = segment.state
	for _, f := range frames {
		e, err := parseEntry(f)
		if err != nil {
			return err
		}
		if err := l.state.apply(e); err != nil {
			return fmt.Errorf("entry %d: %w", e.index, err)
		}
	}
	return nil
}

// checkRoot checks that the frames complete the tree that the checkpoint signs.
func (l *evidenceLog) checkRoot(t tree, frames []frame) error {
	for _, f := range frames {
		t.add(f.level, f.hash)
	}
	if t.size != l.checkpoint.size || t.root() != l.checkpoint.root {
		return errors.New("the root is not the checkpoint's")
	}
	return nil
}
