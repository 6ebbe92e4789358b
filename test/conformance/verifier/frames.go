// This file reads the frames of "Chain files".

package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	lengthBytes       = 4
	subtreeFrameBytes = lengthBytes + 1 + 32
	maxEntryBytes     = 16 << 20
	maxLevel          = 52
)

// A frame stands for 2^level entries. If it is not a subtree frame, its level
// is 0 and raw is its entry. Entries are decoded only once the root vouches for
// their bytes.
type frame struct {
	index int64
	level uint8
	hash  hash
	raw   []byte
	entry *entry
}

func (f frame) isSubtree() bool { return f.raw == nil }
func (f frame) end() int64      { return f.index + 1<<f.level }

func (f frame) length() int64 {
	if f.isSubtree() {
		return subtreeFrameBytes
	}
	return lengthBytes + int64(len(f.raw))
}

// readFrames reads from a file's first byte until the index end. It looks no
// further, because what follows may be an unsealed tail of any content.
func readFrames(path string, start, end int64, pruned bool) ([]frame, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := bufio.NewReader(file)
	var frames []frame
	for index := start; index < end; {
		f, err := readFrame(reader, index)
		switch {
		case err != nil:
			return nil, fmt.Errorf("frame %d: %w", index, err)
		case f.isSubtree() && !pruned:
			return nil, fmt.Errorf("frame %d is a subtree, but the file is not pruned", index)
		case f.end() > end:
			return nil, fmt.Errorf("frame %d reaches past the file's end", index)
		}
		frames = append(frames, f)
		index = f.end()
	}
	return frames, nil
}

func readFrame(reader io.Reader, index int64) (frame, error) {
	var length uint32
	if err := binary.Read(reader, binary.BigEndian, &length); err != nil {
		return frame{}, err
	}
	if length == 0 {
		return readSubtree(reader, index)
	}
	if length > maxEntryBytes {
		return frame{}, errors.New("the entry is longer than 16 MiB")
	}
	raw := make([]byte, length)
	if _, err := io.ReadFull(reader, raw); err != nil {
		return frame{}, err
	}
	return frame{index: index, hash: leafHash(raw), raw: raw}, nil
}

func readSubtree(reader io.Reader, index int64) (frame, error) {
	var body [subtreeFrameBytes - lengthBytes]byte
	if _, err := io.ReadFull(reader, body[:]); err != nil {
		return frame{}, err
	}
	f := frame{index: index, level: body[0]}
	if f.level > maxLevel || index%(1<<f.level) != 0 {
		return frame{}, errors.New("the subtree's level does not fit its index")
	}
	copy(f.hash[:], body[1:])
	return f, nil
}
