// Names the type of content from its first bytes, and compares that with the declared type.
// Content is Latin-1 text here: one character for each byte.

/** How much of the content is looked at. */
const SAMPLE_CHARACTERS = 512

const JSON_TYPE = 'application/json'
const XML_TYPE = 'application/xml'
const MULTIPART_TYPE = 'multipart/form-data'
const FORM_TYPE = 'application/x-www-form-urlencoded'
const BINARY_TYPE = 'application/octet-stream'
const PLAIN_TYPE = 'text/plain'
const EMPTY_TYPE = 'empty'

/** The first two bytes of a gzip stream (RFC 1952, section 2.3.1). */
export const GZIP_MAGIC = '\x1f\x8b'

/** A control character other than white space. It marks content as binary. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the purpose
export const CONTROL_CHARACTER: RegExp = /[\x00-\x08\x0e-\x1f]/

/** Types whose files always start with the same bytes. */
const MAGIC_TYPES: readonly { type: string; magic: string }[] = [
  { type: 'application/gzip', magic: GZIP_MAGIC },
  { type: 'application/zip', magic: 'PK\x03\x04' },
  { type: 'application/pdf', magic: '%PDF-' },
  { type: 'application/x-elf', magic: '\x7fELF' },
  { type: 'application/x-msdownload', magic: 'MZ\x90' },
  { type: 'application/x-java-serialized-object', magic: '\xac\xed\x00\x05' },
  { type: 'application/java-vm', magic: '\xca\xfe\xba\xbe' },
  { type: 'application/wasm', magic: '\x00asm' },
  { type: 'image/png', magic: '\x89PNG\r\n\x1a\n' },
  { type: 'image/jpeg', magic: '\xff\xd8\xff' },
  { type: 'image/gif', magic: 'GIF8' },
  { type: 'application/x-php', magic: '<?php' },
  { type: 'text/x-script', magic: '#!/' },
]

/** Types of text, by how they start. The first match counts, so HTML comes before XML. */
const TEXT_TYPES: readonly { type: string; start: RegExp }[] = [
  { type: JSON_TYPE, start: /^\s*(\{\s*["}]|\[\s*[[\]{"\dtfn-])/ },
  { type: 'text/html', start: /^\s*<(!doctype html|html|script|body|iframe)/i },
  { type: XML_TYPE, start: /^\s*<[?!a-z]/i },
  { type: MULTIPART_TYPE, start: /^--[^\r\n]{1,70}\r\ncontent-/i },
  { type: FORM_TYPE, start: /^[\w%.[\]-]+=/ },
]

/** A type such as `application/json` or `application/ld+json`. */
const ANY_JSON_TYPE = /[/+]json$/
/** A type such as `text/xml` or `image/svg+xml`. */
const ANY_XML_TYPE = /[/+]xml$/

/** Every label that `detectType` can give. */
export const CONTENT_TYPES: readonly string[] = [
  ...MAGIC_TYPES.map(({ type }) => type),
  ...TEXT_TYPES.map(({ type }) => type),
  BINARY_TYPE,
  PLAIN_TYPE,
  EMPTY_TYPE,
]

/** The media type that the content looks like, or `empty`. */
export function detectType(content: string): string {
  const sample = content.slice(0, SAMPLE_CHARACTERS)
  if (sample === '') return EMPTY_TYPE

  const byMagic = MAGIC_TYPES.find(({ magic }) => sample.startsWith(magic))
  if (byMagic) return byMagic.type

  const byText = TEXT_TYPES.find(({ start }) => start.test(sample))
  if (byText) return byText.type

  return CONTROL_CHARACTER.test(sample) ? BINARY_TYPE : PLAIN_TYPE
}

function hasMagic(type: string): boolean {
  return MAGIC_TYPES.some((known) => known.type === type)
}

/** Whether content that looks like `detected` cannot be of the type that was `declared`. */
export function contradicts(declared: string, detected: string): boolean {
  if (declared === detected || declared === BINARY_TYPE || detected === EMPTY_TYPE) return false

  if (ANY_JSON_TYPE.test(declared)) return detected !== JSON_TYPE
  if (ANY_XML_TYPE.test(declared)) return detected !== XML_TYPE
  if (declared.startsWith('multipart/')) return detected !== MULTIPART_TYPE
  if (declared.startsWith('text/')) return detected === BINARY_TYPE || hasMagic(detected)
  // A form without an equals sign looks like plain text.
  if (declared === FORM_TYPE) return detected !== PLAIN_TYPE

  // The types differ, but that proves something only if one of them has magic bytes.
  return hasMagic(declared) || hasMagic(detected)
}
