// This file takes step 5 of "Verifying a log", with the rule for the vault files
// that a pulled store retains.

package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"sort"
)

// checkedBlocks has each block whose records have been checked, with the number
// of them that are pending removals.
type checkedBlocks map[*block]int

func (c checkedBlocks) has(b *block) bool {
	_, found := c[b]
	return found
}

// checkRecords goes through the vault files that are there. Step 6 finds those
// that are missing.
func checkRecords(l *evidenceLog, histories fileHistories) (checkedBlocks, error) {
	checked := checkedBlocks{}
	for _, id := range sortedKeys(l.found.vault) {
		h := histories.of(id)
		live := l.state.liveFile(id) != nil
		if !live && !l.mayBeRetained(id, h) {
			continue
		}
		if err := checkVaultFile(l, id, live, h, checked); err != nil {
			return nil, fmt.Errorf("%s: %w", vaultPath(id), err)
		}
	}
	return checked, nil
}

// sortedKeys makes the first problem the same from run to run.
func sortedKeys[K int64 | string](m map[K]int64) (keys []K) {
	for key := range m {
		keys = append(keys, key)
	}
	sort.Slice(keys, func(i, j int) bool { return keys[i] < keys[j] })
	return keys
}

func checkVaultFile(l *evidenceLog, id int64, live bool, h *fileHistory, checked checkedBlocks) error {
	file, err := os.Open(l.path(vaultPath(id)))
	if err != nil {
		return err
	}
	defer file.Close()
	length := l.found.vault[id]
	var covered int64
	anyBlock, endToEnd := false, true
	for _, e := range h.entries {
		b := e.block
		// An archive may have got only the beginning of a file before its drop.
		if b == nil || (!live && b.offset >= length) {
			continue
		}
		if b.offset+b.length > length {
			return fmt.Errorf("the file ends within the block of entry %d", e.index)
		}
		pending, err := checkBlock(file, b, h)
		if err != nil {
			return fmt.Errorf("entry %d: %w", e.index, err)
		}
		checked[b], anyBlock = pending, true
		endToEnd = endToEnd && b.offset == covered
		covered = b.offset + b.length
	}
	if !live && !(anyBlock && endToEnd && covered == length) && !l.awaitsUnlink(vaultPath(id)) {
		return errors.New("the file is not live, and has no blocks that cover it")
	}
	return nil
}

// checkBlock streams each record, since the format does not limit their sizes.
func checkBlock(file io.ReaderAt, b *block, h *fileHistory) (pending int, err error) {
	buffer := make([]byte, 4096)
	offset := b.offset
	for i, size := range b.sizes {
		record := io.NewSectionReader(file, offset, size)
		if !h.erased.contains(offset) {
			err = checkRecordHash(record, b.storedHashes[i*sha256.Size:][:sha256.Size], buffer)
		} else {
			_, err = io.CopyBuffer(zerosOnly{}, record, buffer)
			if errors.Is(err, errNotZeros) && h.unswept.contains(offset) {
				pending, err = pending+1, nil
			}
		}
		if err != nil {
			return 0, fmt.Errorf("the record at %d: %w", offset, err)
		}
		offset += size
	}
	return pending, nil
}

func checkRecordHash(record io.Reader, want, buffer []byte) error {
	hasher := sha256.New()
	if _, err := io.CopyBuffer(hasher, record, buffer); err != nil {
		return err
	}
	if !bytes.Equal(hasher.Sum(nil), want) {
		return errors.New("it does not match its hash")
	}
	return nil
}

var errNotZeros = errors.New("it is erased, but is not all zeros")

// zerosOnly is a writer that refuses every byte but zero.
type zerosOnly struct{}

func (zerosOnly) Write(data []byte) (int, error) {
	if bytes.Count(data, []byte{0}) != len(data) {
		return 0, errNotZeros
	}
	return len(data), nil
}
