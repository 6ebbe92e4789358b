// This file defines the state of "State", and checks its shape. The types have
// the listed fields and no others, so that comparing two of them ignores unknown
// keys, as "Replaying the state" demands.

package main

type state struct {
	key                  string
	settings             settings
	openedAt             int64
	totals               totals
	nextSerial, nextFile int64
	vault                []vaultFile
	chain                []chainFile
	pending              pending
	format               optional[int64]
	clock                optional[clock]

	clockJumps, unannouncedEnds, unsignedOrders optional[tally]
}

type settings struct {
	vaultMaxBytes, vaultMaxAgeMs int64
	chainMaxBytes, chainMaxAgeMs int64
	recipients                   []string
	storeMaxBytes                optional[int64]
	operators                    optional[[]string]
}

type totals struct{ captured, sightings, gaps int64 }

type tally struct{ count, lastTime int64 }

type pending struct {
	unlink []string
	zero   []place
}

type clock struct {
	boot       string
	bootedAt   int64
	unmeasured optional[span]
	jumpedMs   optional[int64]
}

type span struct{ from, to int64 }

// fileTimes are the times of a vault file or a chain file.
type fileTimes struct{ firstTime, lastTime int64 }

type vaultFile struct {
	id       int64
	severity string
	bytes    int64
	fileTimes
	lastIndex, serialEnd int64
	held                 runs
	holds                optional[[]hold]
	emptied              bool
	gapBytes             optional[int64]
}

type hold struct {
	id             string
	ranges, chosen runs
}

type chainFile struct {
	name             string
	start, end       int64
	bytes, headBytes int64
	fileTimes
	needs            []need
	sha256, lastHash optional[hash]
}

type need struct{ file, bytes int64 }

func (c chainFile) isPruned() bool { return c.sha256.present }

// liveFile returns nil if the vault file is not live.
func (s *state) liveFile(id int64) *vaultFile {
	for i := range s.vault {
		if s.vault[i].id == id {
			return &s.vault[i]
		}
	}
	return nil
}

// clone copies the lists that applying an entry changes in place. Runs and holds
// are only ever replaced, so they can be shared.
func (s *state) clone() *state {
	c := *s
	c.vault = copyOf(s.vault)
	c.chain = copyOf(s.chain)
	for i := range c.chain {
		c.chain[i].needs = copyOf(c.chain[i].needs)
	}
	c.pending = pending{copyOf(s.pending.unlink), copyOf(s.pending.zero)}
	return &c
}

func copyOf[T any](list []T) []T { return append([]T(nil), list...) }

// filter returns a new list, which is nil if it is empty.
func filter[T any](list []T, keep func(T) bool) (kept []T) {
	for _, item := range list {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func readState(v value) *state {
	s := &state{
		key:      v.field("key").text(),
		settings: readSettings(v.field("settings")),
		openedAt: v.field("openedAt").natural(),
		totals: totals{
			captured:  v.field("totals").field("captured").natural(),
			sightings: v.field("totals").field("sightings").natural(),
			gaps:      v.field("totals").field("gaps").natural(),
		},
		nextSerial: v.field("nextSerial").natural(),
		nextFile:   v.field("nextFile").natural(),
		vault:      listOf(v.field("vault"), readVaultFile),
		chain:      listOf(v.field("chain"), readChainFile),
		pending: pending{
			unlink: v.field("pending").field("unlink").texts(),
			zero:   listOf(v.field("pending").field("zero"), readPlace),
		},
		format:          maybe(v.field("format"), value.natural),
		clock:           maybe(v.field("clock"), readClock),
		clockJumps:      maybe(v.field("clockJumps"), readTally),
		unannouncedEnds: maybe(v.field("unannouncedEnds"), readTally),
		unsignedOrders:  maybe(v.field("unsignedOrders"), readTally),
	}
	v.field("format").require(!s.format.present || s.format.value == 2, "the number 2")
	return s
}

func readSettings(v value) settings {
	return settings{
		vaultMaxBytes: v.field("vaultMaxBytes").natural(),
		vaultMaxAgeMs: v.field("vaultMaxAgeMs").natural(),
		chainMaxBytes: v.field("chainMaxBytes").natural(),
		chainMaxAgeMs: v.field("chainMaxAgeMs").natural(),
		recipients:    v.field("recipients").texts(),
		storeMaxBytes: maybe(v.field("storeMaxBytes"), value.natural),
		operators:     maybe(v.field("operators"), value.texts),
	}
}

func readTally(v value) tally {
	return tally{v.field("count").natural(), v.field("lastTime").natural()}
}

func readClock(v value) clock {
	return clock{
		boot:     v.field("boot").text(),
		bootedAt: v.field("bootedAt").integer(),
		unmeasured: maybe(v.field("unmeasured"), func(v value) span {
			return span{v.field("from").integer(), v.field("to").integer()}
		}),
		// This is a sum of jumps, which can be negative.
		jumpedMs: maybe(v.field("jumpedMs"), value.integer),
	}
}

func readFileTimes(v value) fileTimes {
	return fileTimes{v.field("firstTime").integer(), v.field("lastTime").integer()}
}

func readVaultFile(v value) vaultFile {
	return vaultFile{
		id:        v.field("id").natural(),
		severity:  v.field("severity").severity(),
		bytes:     v.field("bytes").natural(),
		fileTimes: readFileTimes(v),
		lastIndex: v.field("lastIndex").natural(),
		serialEnd: v.field("serialEnd").natural(),
		held:      v.field("held").runs(),
		holds:     maybe(v.field("holds"), readHolds),
		emptied:   v.field("emptied").boolean(),
		gapBytes:  maybe(v.field("gapBytes"), value.natural),
	}
}

func readHolds(list value) []hold {
	return listOf(list, func(v value) hold {
		return hold{v.field("id").text(), v.field("ranges").runs(), v.field("chosen").runs()}
	})
}

func readChainFile(v value) chainFile {
	return chainFile{
		name:      v.field("name").text(),
		start:     v.field("start").natural(),
		end:       v.field("end").natural(),
		bytes:     v.field("bytes").natural(),
		headBytes: v.field("headBytes").natural(),
		fileTimes: readFileTimes(v),
		needs:     listOf(v.field("needs"), readNeed),
		sha256:    maybe(v.field("sha256"), value.hash),
		lastHash:  maybe(v.field("lastHash"), value.hash),
	}
}

func readNeed(v value) need {
	pair := v.naturals()
	if len(pair) != 2 {
		v.require(false, "a list of pairs")
		return need{}
	}
	return need{pair[0], pair[1]}
}
