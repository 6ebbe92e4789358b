// This file has the set operations on runs. They never expand a run, whose
// length can be 2^53, and never change their arguments.

package main

import "sort"

// A run is the integers from start up to end, without end itself.
type run struct{ start, end int64 }

type runs []run

func larger(a, b int64) int64 {
	if a > b {
		return a
	}
	return b
}

// union accepts runs in any order, and returns the shortest form.
func union(sets ...runs) runs {
	var all, merged runs
	for _, set := range sets {
		all = append(all, set...)
	}
	sort.Slice(all, func(i, j int) bool { return all[i].start < all[j].start })
	for _, r := range all {
		switch last := len(merged) - 1; {
		case r.start == r.end:
		case last >= 0 && r.start <= merged[last].end:
			merged[last].end = larger(merged[last].end, r.end)
		default:
			merged = append(merged, r)
		}
	}
	return merged
}

// without returns the difference in the shortest form.
func (set runs) without(removed runs) runs {
	removed = union(removed)
	var left runs
	for _, r := range union(set) {
		for _, cut := range removed.endingAfter(r.start) {
			if cut.start >= r.end {
				break
			}
			if cut.start > r.start {
				left = append(left, run{r.start, cut.start})
			}
			r.start = cut.end
		}
		if r.start < r.end {
			left = append(left, r)
		}
	}
	return left
}

// endingAfter drops the runs that lie wholly below n.
func (set runs) endingAfter(n int64) runs {
	return set[sort.Search(len(set), func(i int) bool { return set[i].end > n }):]
}

func (set runs) contains(n int64) bool {
	rest := set.endingAfter(n)
	return len(rest) > 0 && rest[0].start <= n
}

// isEmpty looks at the members, because runs as they are written may be empty.
func (set runs) isEmpty() bool { return set.limit() == 0 }

func (set runs) overlaps(other runs) bool {
	set = union(set)
	for _, r := range union(other) {
		if rest := set.endingAfter(r.start); len(rest) > 0 && rest[0].start < r.end {
			return true
		}
	}
	return false
}

// limit is one more than the highest member, or 0 if there is none.
func (set runs) limit() (end int64) {
	for _, r := range set {
		if r.start < r.end {
			end = r.end
		}
	}
	return end
}
