// This file takes step 3 of "Verifying a log", with the rule for the longer
// pruned files of a pulled store.

package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
)

func (l *evidenceLog) checkChain() error {
	var next int64
	bounds := []int{0} // Each file's frames lie between two of these in l.frames.
	for _, c := range l.state.chain {
		if c.start != next || c.end < c.start {
			return fmt.Errorf("%s does not continue the chain from %d", c.name, next)
		}
		// The name becomes a path, and must not lead out of chain/.
		if _, present := l.found.chain[c.name]; !present {
			return fmt.Errorf("%s is missing", chainPath(c.name))
		}
		frames, err := readFrames(l.path(chainPath(c.name)), c.start, c.end, c.isPruned())
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		l.frames = append(l.frames, frames...)
		bounds = append(bounds, len(l.frames))
		next = c.end
	}
	if err := l.checkRoot(tree{}, l.frames); err != nil {
		return err
	}
	if err := l.parseEntries(); err != nil {
		return err
	}
	for i, c := range l.state.chain {
		if err := l.checkChainFile(c, l.frames[bounds[i]:bounds[i+1]]); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

func (l *evidenceLog) parseEntries() error {
	var previous hash // It is all zeros for the first entry.
	linked := true
	for i, f := range l.frames {
		if !f.isSubtree() {
			e, err := parseEntry(f)
			if err != nil {
				return err
			}
			if linked && e.prev != previous {
				return fmt.Errorf("entry %d has the wrong prev", e.index)
			}
			l.frames[i].entry = e
			l.entries = append(l.entries, e)
		}
		previous, linked = f.hash, !f.isSubtree()
	}
	return nil
}

// checkChainFile checks what the root cannot: a subtree frame has the same root
// as the entries it replaces, so the root does not show which of them are gone.
func (l *evidenceLog) checkChainFile(c chainFile, frames []frame) error {
	if !c.isPruned() {
		return nil
	}
	length := l.found.chain[c.name]
	if length <= c.bytes {
		return checkFileHash(l.path(chainPath(c.name)), c.sha256.value)
	}
	var framed int64
	for _, f := range frames {
		framed += f.length()
	}
	if framed != length {
		return errors.New("bytes follow the last frame")
	}
	return checkNeededFrames(c, frames)
}

// checkNeededFrames stands in for the sha256 of a pruned file that was pulled.
func checkNeededFrames(c chainFile, frames []frame) error {
	named := map[int64]int64{}
	for _, f := range frames {
		if !f.isSubtree() && f.entry.isNeeded() {
			named[f.entry.file.value] += f.length()
		}
	}
	for _, n := range c.needs {
		if named[n.file] != n.bytes {
			return fmt.Errorf("the frames are not those that vault file %d needs", n.file)
		}
	}
	return nil
}

func checkFileHash(path string, want hash) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	hasher := sha256.New()
	if _, err := io.Copy(hasher, file); err != nil {
		return err
	}
	if string(hasher.Sum(nil)) != string(want[:]) {
		return errors.New("the file does not have the recorded sha256")
	}
	return nil
}
