// This file takes step 6 of "Verifying a log": every file is accounted for.

package main

import "fmt"

// checkFiles returns the number of files that are, or end in, an unsealed tail.
func checkFiles(l *evidenceLog, histories fileHistories) (unsealed int, err error) {
	chainTails, err := checkChainDirectory(l)
	if err != nil {
		return 0, err
	}
	vaultTails, err := checkVaultDirectory(l, histories)
	return chainTails + vaultTails, err
}

func checkChainDirectory(l *evidenceLog) (unsealed int, err error) {
	listed := map[string]bool{}
	for i, c := range l.state.chain {
		listed[c.name] = true
		switch length := l.found.chain[c.name]; {
		case length == c.bytes:
		case length > c.bytes && c.isPruned(): // It is checked with the chain.
		case length > c.bytes && i == len(l.state.chain)-1:
			unsealed++
		default:
			return 0, fmt.Errorf("%s does not have the recorded length", chainPath(c.name))
		}
	}
	for _, name := range sortedKeys(l.found.chain) {
		switch number, _ := chainNameNumber(name); {
		case listed[name]:
		case number >= l.checkpoint.size:
			unsealed++
		case !l.awaitsUnlink(chainPath(name)):
			return 0, fmt.Errorf("%s is not in the committed state", chainPath(name))
		}
	}
	return unsealed, nil
}

func checkVaultDirectory(l *evidenceLog, histories fileHistories) (unsealed int, err error) {
	newest := map[string]int64{}
	for _, f := range l.state.vault {
		newest[f.severity] = f.id
	}
	for _, f := range l.state.vault {
		switch length, present := l.found.vault[f.id]; {
		case !present:
			return 0, fmt.Errorf("%s is missing", vaultPath(f.id))
		case length > f.bytes && newest[f.severity] == f.id:
			unsealed++
		case length != f.bytes:
			return 0, fmt.Errorf("%s does not have the recorded length", vaultPath(f.id))
		}
	}
	for _, id := range sortedKeys(l.found.vault) {
		switch {
		case l.state.liveFile(id) != nil:
		case id >= l.state.nextFile:
			unsealed++
		case l.mayBeRetained(id, histories.of(id)): // It is checked with the records.
		case !l.awaitsUnlink(vaultPath(id)):
			return 0, fmt.Errorf("%s is not in the committed state", vaultPath(id))
		}
	}
	return unsealed, nil
}

func (l *evidenceLog) awaitsUnlink(path string) bool {
	for _, pending := range l.state.pending.unlink {
		if pending == path {
			return true
		}
	}
	return false
}
