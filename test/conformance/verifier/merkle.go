// This file computes RFC 6962 roots from leaves and from whole subtrees.

package main

import "crypto/sha256"

type hash = [sha256.Size]byte

func leafHash(entry []byte) hash {
	return sha256.Sum256(append([]byte{0}, entry...))
}

func nodeHash(left, right hash) hash {
	return sha256.Sum256(append(append([]byte{1}, left[:]...), right[:]...))
}

// A tree keeps only its frontier: the roots of its perfect subtrees from the
// left, of which there is one for each bit that is set in its size.
type tree struct {
	size     int64
	frontier []hash
}

// resumeTree copies the frontier, which adding to the tree overwrites.
func resumeTree(size int64, frontier []hash) tree {
	return tree{size, copyOf(frontier)}
}

// add appends a subtree of 2^level leaves. The size must be a multiple of that.
func (t *tree) add(level uint8, root hash) {
	for carry := t.size >> level; carry&1 == 1; carry >>= 1 {
		last := len(t.frontier) - 1
		root = nodeHash(t.frontier[last], root)
		t.frontier = t.frontier[:last]
	}
	t.frontier = append(t.frontier, root)
	t.size += 1 << level
}

func (t *tree) root() hash {
	if t.size == 0 {
		return sha256.Sum256(nil)
	}
	root := t.frontier[len(t.frontier)-1]
	for i := len(t.frontier) - 2; i >= 0; i-- {
		root = nodeHash(t.frontier[i], root)
	}
	return root
}
