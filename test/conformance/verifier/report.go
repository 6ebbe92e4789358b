// This file defines the verifier's output.

package main

// A problem is one reason for failure. Log is empty if it concerns no one log.
type problem struct {
	Log   string `json:"log"`
	Cause string `json:"cause"`
}

// A report is the result for a store. Its counts are complete only if there is
// no problem, because a log is not examined beyond its first.
type report struct {
	OK              bool             `json:"ok"`
	Problems        []problem        `json:"problems"`
	Uncompared      int              `json:"uncompared"`
	Logs            int              `json:"logs"`
	Entries         int64            `json:"entries"`
	Captured        int64            `json:"captured"`
	Sightings       int64            `json:"sightings"`
	Gaps            int64            `json:"gaps"`
	Stored          int64            `json:"stored"`
	Erased          int64            `json:"erased"`
	Expired         int64            `json:"expired"`
	Unsealed        int              `json:"unsealed"`
	RollbackChecked bool             `json:"rollbackChecked"`
	ReplayedFrom    map[string]int64 `json:"replayedFrom"`

	// pendingRemovals counts the erased records that are not yet zeros.
	pendingRemovals int
}

// newReport has empty collections, so that they are never printed as null.
func newReport() *report {
	return &report{Problems: []problem{}, ReplayedFrom: map[string]int64{}}
}

func (r *report) fail(logID string, err error) {
	r.Problems = append(r.Problems, problem{logID, err.Error()})
}
