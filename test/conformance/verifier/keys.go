// This file parses the verifier keys of "Keys and checkpoints".

package main

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	keyIDBytes       = 4
	algorithmEd25519 = 0x01
)

type verifierKey struct {
	text   string // A key has only one spelling, so this identifies it.
	name   string
	id     []byte
	public ed25519.PublicKey
}

func parseVerifierKey(text string) (verifierKey, error) {
	// Base64 has plus signs of its own, so only the first two separate.
	parts := strings.SplitN(text, "+", 3)
	if len(parts) != 3 || !isKeyName(parts[0]) {
		return verifierKey{}, errors.New("a verifier key is malformed")
	}
	material, ok := decodeBase64(parts[2], 1+ed25519.PublicKeySize)
	if !ok || material[0] != algorithmEd25519 {
		return verifierKey{}, errors.New("a verifier key is not an Ed25519 key")
	}
	sum := sha256.Sum256(append([]byte(parts[0]+"\n"), material...))
	id := sum[:keyIDBytes]
	if parts[1] != hex.EncodeToString(id) {
		return verifierKey{}, errors.New("a verifier key has the wrong id")
	}
	return verifierKey{text, parts[0], id, material[1:]}, nil
}

// isKeyName applies the rule of c2sp.org/signed-note.
func isKeyName(name string) bool {
	forbidden := func(r rune) bool { return r == '+' || unicode.IsSpace(r) }
	return name != "" && utf8.ValidString(name) && strings.IndexFunc(name, forbidden) < 0
}

// decodeBase64 encodes the result again, because the format refuses "a text that
// is not the one way to encode its bytes".
func decodeBase64(text string, length int) ([]byte, bool) {
	data, err := base64.StdEncoding.DecodeString(text)
	return data, err == nil && len(data) == length && base64.StdEncoding.EncodeToString(data) == text
}
