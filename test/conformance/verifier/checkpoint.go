// This file parses the checkpoints of "Keys and checkpoints", and checks their
// signatures and handovers.

package main

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

const (
	maxCheckpointBytes = 64 << 10
	maxHandovers       = 100
	signaturePrefix    = "— "
)

var (
	originPattern = regexp.MustCompile(`^(.+)/([0-9a-f]{16})$`)
	sizePattern   = regexp.MustCompile(`^(0|[1-9][0-9]{0,15})$`)
)

type checkpoint struct {
	keyName, logID string // These are the two parts of the origin.

	size int64
	root hash
	// handoverKeys is the lineage, or is empty if there is no handover: a note
	// has only the name and the id of the key that signs it.
	handoverKeys []verifierKey

	signedText string
	signatures []signature
}

// A signature is one line after the note's text. If the line is of another
// algorithm or is malformed, it has only a name, and matches no key.
type signature struct {
	name         string
	keyID, bytes []byte
}

func parseCheckpoint(note string) (*checkpoint, error) {
	isControl := func(r rune) bool { return r < ' ' && r != '\n' }
	if len(note) > maxCheckpointBytes || !utf8.ValidString(note) || strings.IndexFunc(note, isControl) >= 0 {
		return nil, errors.New("the checkpoint is too long, or is not plain text")
	}
	body, signatures, _ := strings.Cut(note, "\n\n")
	lines := strings.Split(body, "\n")
	if len(lines) < 3 || len(lines) > 3+maxHandovers {
		return nil, errors.New("the checkpoint has too few or too many lines")
	}
	origin := originPattern.FindStringSubmatch(lines[0])
	root, rootOK := decodeBase64(lines[2], sha256.Size)
	if origin == nil || !rootOK || !sizePattern.MatchString(lines[1]) || decimal(lines[1]) > maxInteger {
		return nil, errors.New("the checkpoint's origin, size or root is malformed")
	}
	c := &checkpoint{keyName: origin[1], logID: origin[2], size: decimal(lines[1]), signedText: body + "\n"}
	copy(c.root[:], root)
	for _, line := range lines[3:] {
		if err := c.addHandover(line); err != nil {
			return nil, err
		}
	}
	if err := c.setSignatures(signatures); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *checkpoint) addHandover(line string) error {
	words := strings.Split(line, " ")
	if len(words) != 4 || words[0] != "handover" {
		return errors.New("the checkpoint has a line that is no handover")
	}
	oldKey, err := parseVerifierKey(words[1])
	if err != nil {
		return err
	}
	newKey, err := parseVerifierKey(words[2])
	if err != nil {
		return err
	}
	message := fmt.Sprintf("tracehound handover v1\n%s\n%s\n", oldKey.text, newKey.text)
	signed, ok := decodeBase64(words[3], ed25519.SignatureSize)
	if !ok || !ed25519.Verify(oldKey.public, []byte(message), signed) {
		return errors.New("a handover is not signed by its old key")
	}
	if len(c.handoverKeys) == 0 {
		c.handoverKeys = []verifierKey{oldKey}
	}
	if c.handoverKeys[len(c.handoverKeys)-1].text != oldKey.text {
		return errors.New("a handover does not follow from the one before")
	}
	c.handoverKeys = append(c.handoverKeys, newKey)
	return nil
}

// setSignatures takes any number, because an outside checkpoint may have been
// signed by others too.
func (c *checkpoint) setSignatures(lines string) error {
	for lines != "" {
		line, rest, ended := strings.Cut(lines, "\n")
		if !ended || !strings.HasPrefix(line, signaturePrefix) {
			return errors.New("the checkpoint does not end with lines of signatures")
		}
		name, encoded, _ := strings.Cut(line[len(signaturePrefix):], " ")
		s := signature{name: name}
		if raw, ok := decodeBase64(encoded, keyIDBytes+ed25519.SignatureSize); ok {
			s.keyID, s.bytes = raw[:keyIDBytes], raw[keyIDBytes:]
		}
		c.signatures, lines = append(c.signatures, s), rest
	}
	return nil
}

// signerAmong returns a key that signed the note under its own name and id. Only
// a key with the origin's name can be the note's signing key.
func (c *checkpoint) signerAmong(keys []verifierKey) (verifierKey, bool) {
	for _, key := range keys {
		for _, s := range c.signatures {
			if key.name == c.keyName && key.name == s.name && bytes.Equal(key.id, s.keyID) &&
				ed25519.Verify(key.public, []byte(c.signedText), s.bytes) {
				return key, true
			}
		}
	}
	return verifierKey{}, false
}

// trustedLineage returns the lineage, if its last key signed the note and one of
// its keys is trusted.
func (c *checkpoint) trustedLineage(trusted []verifierKey) ([]verifierKey, error) {
	lineage := c.handoverKeys
	if len(lineage) == 0 {
		if signer, ok := c.signerAmong(trusted); ok {
			return []verifierKey{signer}, nil
		}
		return nil, errors.New("the checkpoint is not signed by a trusted key")
	}
	if _, ok := c.signerAmong(lineage[len(lineage)-1:]); !ok {
		return nil, errors.New("the checkpoint is not signed by the last key of its lineage")
	}
	for _, key := range lineage {
		for _, candidate := range trusted {
			if key.text == candidate.text {
				return lineage, nil
			}
		}
	}
	return nil, errors.New("the lineage has no trusted key")
}
