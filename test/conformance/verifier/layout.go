// This file knows the names of "Layout", and lists a log's directory. Only plain
// files are accepted: a pipe or a device could block a reader for ever, and a
// link leads to something that is not in the store.

package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
)

var (
	logIDPattern     = regexp.MustCompile(`^[0-9a-f]{16}$`)
	vaultNamePattern = regexp.MustCompile(`^[0-9]{16}$`)
	chainNamePattern = regexp.MustCompile(`^([0-9]{16})(?:-([0-9]+))?$`)
)

// A listing has the length of each file in chain/ and in vault/.
type listing struct {
	chain map[string]int64 // The keys are the names.
	vault map[int64]int64  // The keys are the numbers.
}

func numberedName(n int64) string  { return fmt.Sprintf("%016d", n) }
func vaultPath(id int64) string    { return "vault/" + numberedName(id) }
func chainPath(name string) string { return "chain/" + name }

// chainNameNumber returns a valid name's <n>, or else its <start>.
func chainNameNumber(name string) (number int64, pruned bool) {
	match := chainNamePattern.FindStringSubmatch(name)
	if match[2] != "" {
		return decimal(match[2]), true
	}
	return decimal(match[1]), false
}

// decimal converts digits that a pattern has matched. Too large a number becomes
// the largest there is, and so still lies above every size.
func decimal(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}

// listLog fails on anything that "Layout" does not name. A missing vault/ is
// taken as empty, since copies of a store may not keep empty directories.
func listLog(dir string) (listing, error) {
	found := listing{chain: map[string]int64{}, vault: map[int64]int64{}}
	items, err := listDirectory(dir)
	if err != nil {
		return found, err
	}
	for _, item := range items {
		path := filepath.Join(dir, item.Name())
		switch {
		case item.Name() == "checkpoint" && item.Type().IsRegular():
		case item.Name() == "chain":
			err = listFiles(path, chainNamePattern, func(name string, length int64) {
				found.chain[name] = length
			})
		case item.Name() == "vault":
			err = listFiles(path, vaultNamePattern, func(name string, length int64) {
				found.vault[decimal(name)] = length
			})
		default:
			err = fmt.Errorf("%s does not belong in a log", item.Name())
		}
		if err != nil {
			return found, err
		}
	}
	return found, nil
}

func listFiles(dir string, pattern *regexp.Regexp, add func(name string, length int64)) error {
	items, err := listDirectory(dir)
	if err != nil {
		return err
	}
	for _, item := range items {
		info, err := item.Info()
		if err != nil {
			return err
		}
		if !info.Mode().IsRegular() || !pattern.MatchString(item.Name()) {
			return fmt.Errorf("%s/%s does not belong in a log", filepath.Base(dir), item.Name())
		}
		add(item.Name(), info.Size())
	}
	return nil
}

func listDirectory(dir string) ([]os.DirEntry, error) {
	info, err := os.Lstat(dir)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return nil, fmt.Errorf("%s is not a directory", filepath.Base(dir))
	}
	return os.ReadDir(dir)
}

func readAtMost(path string, limit int64) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return "", err
	}
	if int64(len(data)) > limit {
		return "", fmt.Errorf("%s is longer than %d bytes", filepath.Base(path), limit)
	}
	return string(data), nil
}
