// Command verifier checks a store against "The store's format"
// (0001-store-format.md). It is written from that document alone and shares no
// code with the writer, so that a disagreement between the two shows a fault in
// one of them or in the document. Titles and steps in comments refer to it.
//
//	verifier [-key VKEY]... [-since FILE]... DIR
//
// It prints one line of JSON, and exits with 0 for a pass, 1 for a failure, 2
// for bad usage, and 3 if nothing failed but something was inconclusive. Pending
// removals, if there are any, are reported on standard error.
//
// This file is the command line.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
)

const (
	exitPass         = 0
	exitFailure      = 1
	exitUsage        = 2
	exitInconclusive = 3
)

// maxSinceBytes bounds one file of outside checkpoints. The format limits only
// each checkpoint, and this leaves room for several hundred thousand.
const maxSinceBytes = 64 << 20

type options struct {
	dir     string
	trusted []verifierKey
	since   []string // Each is the text of a file of outside checkpoints.
}

func main() {
	opts, err := parseOptions(os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, "verifier:", err)
		fmt.Fprintln(os.Stderr, "usage: verifier [-key VKEY]... [-since FILE]... DIR")
		os.Exit(exitUsage)
	}
	result := verifyStore(opts)
	if err := json.NewEncoder(os.Stdout).Encode(result); err != nil {
		fmt.Fprintln(os.Stderr, "verifier:", err)
		os.Exit(exitFailure)
	}
	if result.pendingRemovals > 0 {
		fmt.Fprintln(os.Stderr, "verifier: records whose removal is pending:", result.pendingRemovals)
	}
	os.Exit(exitCode(result))
}

func parseOptions(args []string) (options, error) {
	var opts options
	flags := flag.NewFlagSet("verifier", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Func("key", "a trusted verifier key", func(text string) error {
		key, err := parseVerifierKey(text)
		opts.trusted = append(opts.trusted, key)
		return err
	})
	flags.Func("since", "a file of outside checkpoints", func(path string) error {
		text, err := readAtMost(path, maxSinceBytes)
		opts.since = append(opts.since, text)
		return err
	})
	if err := flags.Parse(args); err != nil {
		return opts, err
	}
	if len(opts.trusted) == 0 || flags.NArg() != 1 {
		return opts, errors.New("give at least one -key, and then one directory")
	}
	opts.dir = flags.Arg(0)
	return opts, nil
}

func exitCode(r *report) int {
	switch {
	case len(r.Problems) > 0:
		return exitFailure
	case r.Uncompared > 0:
		return exitInconclusive
	}
	return exitPass
}
