// Names content by its first bytes, and compares that with what was declared.

const MAGIC: readonly (readonly [prefix: string, type: string])[] = [
  ['\x1f\x8b', 'application/gzip'],
  ['PK\x03\x04', 'application/zip'],
  ['%PDF-', 'application/pdf'],
  ['\x7fELF', 'application/x-elf'],
  ['MZ\x90', 'application/x-msdownload'],
  ['\xac\xed\x00\x05', 'application/x-java-serialized-object'],
  ['\xca\xfe\xba\xbe', 'application/java-vm'],
  ['\x00asm', 'application/wasm'],
  ['\x89PNG\r\n\x1a\n', 'image/png'],
  ['\xff\xd8\xff', 'image/jpeg'],
  ['GIF8', 'image/gif'],
  ['<?php', 'application/x-php'],
  ['#!/', 'text/x-script'],
]
const TEXTS: readonly (readonly [RegExp, string])[] = [
  [/^\s*(\{\s*["}]|\[\s*[[\]{"\dtfn-])/, 'application/json'],
  [/^\s*<(!doctype html|html|script|body|iframe)/i, 'text/html'],
  [/^\s*<[?!a-z]/i, 'application/xml'],
  [/^--[^\r\n]{1,70}\r\ncontent-/i, 'multipart/form-data'],
  [/^[\w%.[\]-]+=/, 'application/x-www-form-urlencoded'],
]
const BINARY = 'application/octet-stream'
// biome-ignore lint/suspicious/noControlCharactersInRegex: control characters are what marks binary content
export const CONTROL: RegExp = /[\x00-\x08\x0e-\x1f]/

/** Every label that `detectType` can give. */
export const CONTENT_TYPES: readonly string[] = [
  ...MAGIC.map(([, type]) => type),
  ...TEXTS.map(([, type]) => type),
  BINARY,
  'text/plain',
  'empty',
]

export function detectType(content: string): string {
  const start = content.slice(0, 512)
  if (start === '') return 'empty'
  return (
    MAGIC.find(([prefix]) => start.startsWith(prefix))?.[1] ??
    TEXTS.find(([pattern]) => pattern.test(start))?.[1] ??
    (CONTROL.test(start) ? BINARY : 'text/plain')
  )
}

export function contradicts(declared: string, detected: string): boolean {
  if (declared === detected || declared === BINARY || detected === 'empty') return false
  if (/[/+]json$/.test(declared)) return detected !== 'application/json'
  if (/[/+]xml$/.test(declared)) return detected !== 'application/xml'
  if (declared.startsWith('multipart/')) return detected !== 'multipart/form-data'
  const hasMagic = (type: string): boolean => MAGIC.some(([, each]) => each === type)
  if (declared.startsWith('text/')) return detected === BINARY || hasMagic(detected)
  return (
    hasMagic(declared) ||
    hasMagic(detected) ||
    (declared === 'application/x-www-form-urlencoded' && detected !== 'text/plain')
  )
}
