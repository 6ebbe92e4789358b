// Checks a proof with Go's own transparency-log packages. Arguments: the verifier key, the proof, and
// for a consistency proof the earlier checkpoint.
package main

import (
	"encoding/base64"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

func must[T any](value T, err error) T {
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	return value
}

func head(text string) (int64, tlog.Hash) {
	opened := must(note.Open([]byte(text), note.VerifierList(must(note.NewVerifier(os.Args[1])))))
	lines := strings.Split(opened.Text, "\n")
	return must(strconv.ParseInt(lines[1], 10, 64)), must(tlog.ParseHash(lines[2]))
}

func hashes(lines []string) (path []tlog.Hash) {
	for _, line := range lines {
		path = append(path, must(tlog.ParseHash(line)))
	}
	return path
}

func main() {
	proof, checkpoint, _ := strings.Cut(os.Args[2], "\n\n")
	lines := strings.Split(proof, "\n")
	size, root := head(checkpoint)
	if len(os.Args) > 3 {
		oldSize, oldRoot := head(os.Args[3])
		must(0, tlog.CheckTree(hashes(lines[1:]), size, root, oldSize, oldRoot))
	} else {
		entry := must(base64.StdEncoding.DecodeString(strings.TrimPrefix(lines[1], "extra ")))
		index := must(strconv.ParseInt(strings.TrimPrefix(lines[2], "index "), 10, 64))
		must(0, tlog.CheckRecord(hashes(lines[3:]), size, root, index, tlog.RecordHash(entry)))
	}
	fmt.Println("ok")
}
