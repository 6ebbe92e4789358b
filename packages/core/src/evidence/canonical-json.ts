// Encodes a payload as RFC 8785 canonical JSON, straight to bytes, so that it can stop at a limit.
// For values that the RFC refuses, and for undefined and toJSON, it does as JSON.stringify does.

import { TracehoundError } from '../errors.js'

/** The deepest nesting of arrays and objects that is encoded. It bounds the encoder's stack. */
export const MAX_DEPTH = 256

const INITIAL_BUFFER_BYTES = 16_384
/** Up to this length, copying a string in a loop is quicker than a call into native code. */
const SHORT_STRING_CHARACTERS = 48
/** Up to this many keys, insertion sort is quicker than the built-in sort. */
const SHORT_LIST_KEYS = 16
/** One UTF-16 code unit takes at most this many bytes in UTF-8. */
const MAX_BYTES_PER_CHARACTER = 3
/** The shortest member of an object is `"":0,`. */
const MIN_MEMBER_BYTES = 5
/** The quotation marks before and after a string. */
const QUOTES_BYTES = 2

const QUOTE = 0x22
const COMMA = 0x2c
const COLON = 0x3a
const BACKSLASH = 0x5c
const OPEN_BRACKET = 0x5b
const CLOSE_BRACKET = 0x5d
const OPEN_BRACE = 0x7b
const CLOSE_BRACE = 0x7d
/** Printable ASCII runs from the space to the tilde. */
const FIRST_PRINTABLE = 0x20
const LAST_PRINTABLE = 0x7e

/** Quotes, backslashes and control characters are escaped, and so is a surrogate without a pair. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON escapes these characters
const MAY_NEED_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/

/** Thrown to end encoding at a limit. It is not an Error, because a stack trace is expensive. */
const LIMIT_REACHED = Symbol('stop')

/** What `CanonicalEncoder.encode` gives. */
export interface Encoded {
  /**
   * The text in UTF-8, or only its start if a limit was exceeded. The bytes lie in the encoder's
   * own buffer, so they are valid only until the encoder is used again.
   */
  bytes: Buffer
  /** Which limit stopped the encoding, if any. */
  exceeded: 'size' | 'depth' | undefined
}

/** Whether JSON has no text for the value. An object leaves it out, and an array writes null. */
function isOmitted(value: unknown): boolean {
  return value === undefined || typeof value === 'function' || typeof value === 'symbol'
}

/** Sorts in place by UTF-16 code units, as the RFC asks. Both `>` and `sort` compare that way. */
function sortKeys(keys: string[]): string[] {
  if (keys.length > SHORT_LIST_KEYS) return keys.sort()

  for (let next = 1; next < keys.length; next++) {
    const key = keys[next] as string
    let at = next
    while (at > 0 && (keys[at - 1] as string) > key) {
      keys[at] = keys[at - 1] as string
      at--
    }
    keys[at] = key
  }
  return keys
}

/** Encodes one payload after another into the same buffer, which grows as needed. */
export class CanonicalEncoder {
  private buffer = Buffer.allocUnsafeSlow(INITIAL_BUFFER_BYTES)
  /** The bytes written so far. The last write may take this past the limit. */
  private length = 0
  private limit = 0
  private exceeded: Encoded['exceeded']
  private isEncoding = false
  /** The arrays and objects that are open at this point, outermost first. */
  private readonly ancestors: object[] = []

  /**
   * Encodes up to `limit` bytes of the payload. Throws `invalid_scent` if the payload is missing,
   * or contains a cycle or a BigInt. What a getter or toJSON throws is passed on.
   */
  encode(payload: unknown, limit: number): Encoded {
    // A getter or toJSON may call the agent again while this buffer is in use.
    if (this.isEncoding) return new CanonicalEncoder().encode(payload, limit)

    this.isEncoding = true
    this.length = 0
    this.limit = limit
    this.exceeded = undefined
    try {
      this.writePayload(payload)
    } catch (thrown) {
      if (thrown !== LIMIT_REACHED) throw thrown
      // A cycle always runs into a limit, so only a payload that reached one is searched for it.
      const hasCycle = new Set(this.ancestors).size < this.ancestors.length
      if (hasCycle) throw new TracehoundError('invalid_scent', 'scent.payload holds a cycle')
    } finally {
      this.isEncoding = false
      if (this.ancestors.length > 0) this.ancestors.length = 0
    }

    return { bytes: this.buffer.subarray(0, Math.min(this.length, limit)), exceeded: this.exceeded }
  }

  private writePayload(payload: unknown): void {
    const value = this.applyToJson(payload, '')
    if (isOmitted(value)) {
      throw new TracehoundError(
        'invalid_scent',
        'scent.payload is missing, and there are no ingressBytes',
      )
    }

    this.writeValue(value)
    if (this.length > this.limit) this.stopAtLimit('size')
  }

  private stopAtLimit(exceeded: 'size' | 'depth'): never {
    this.exceeded = exceeded
    throw LIMIT_REACHED
  }

  /** Returns what the value's toJSON gives, or the value itself if it has none. */
  private applyToJson(value: unknown, key: string | number): unknown {
    if (typeof value !== 'object' || value === null) return value
    const { toJSON } = value as { toJSON?: unknown }
    if (typeof toJSON !== 'function') return value

    // A Buffer's toJSON builds an array of every byte, and more than the limit is never needed.
    const receiver = Buffer.isBuffer(value) ? value.subarray(0, this.limit) : value
    return toJSON.call(receiver, String(key))
  }

  /** Makes room for the next write, or ends the encoding if earlier ones have passed the limit. */
  private reserve(bytes: number): void {
    if (this.length > this.limit) this.stopAtLimit('size')
    if (this.length + bytes <= this.buffer.length) return

    const larger = Buffer.allocUnsafeSlow(Math.max(this.length + bytes, this.buffer.length * 2))
    this.buffer.copy(larger, 0, 0, this.length)
    this.buffer = larger
  }

  private writeByte(code: number): void {
    this.reserve(1)
    this.buffer[this.length++] = code
  }

  private writeAscii(text: string): void {
    this.reserve(text.length)
    for (let at = 0; at < text.length; at++) this.buffer[this.length++] = text.charCodeAt(at)
  }

  private writeString(whole: string): void {
    if (whole.length <= SHORT_STRING_CHARACTERS) {
      const isWritten = this.tryWritePlainString(whole)
      if (isWritten) return
    }

    // Every character takes at least a byte, so one more than fits is enough to exceed the limit.
    const roomBytes = this.limit - this.length
    const text = whole.length > roomBytes ? whole.slice(0, Math.max(0, roomBytes) + 1) : whole

    if (MAY_NEED_ESCAPE.test(text)) {
      const quoted = JSON.stringify(text)
      this.reserve(quoted.length * MAX_BYTES_PER_CHARACTER)
      this.length += this.buffer.write(quoted, this.length)
      return
    }

    this.reserve(text.length * MAX_BYTES_PER_CHARACTER + QUOTES_BYTES)
    this.buffer[this.length++] = QUOTE
    this.length += this.buffer.write(text, this.length)
    this.buffer[this.length++] = QUOTE
  }

  /**
   * Writes a string of printable ASCII that needs no escapes, without a call into native code.
   * For any other string it returns false, and leaves the length as it was.
   */
  private tryWritePlainString(text: string): boolean {
    this.reserve(text.length + QUOTES_BYTES)
    const buffer = this.buffer
    let end = this.length

    buffer[end++] = QUOTE
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at)
      if (code < FIRST_PRINTABLE || code > LAST_PRINTABLE) return false
      if (code === QUOTE || code === BACKSLASH) return false
      buffer[end++] = code
    }
    buffer[end++] = QUOTE

    this.length = end
    return true
  }

  private writeValue(value: unknown): void {
    if (typeof value === 'string') {
      this.writeString(value)
    } else if (typeof value === 'number') {
      // The RFC prescribes JavaScript's own text for a number.
      this.writeAscii(Number.isFinite(value) ? String(value) : 'null')
    } else if (typeof value === 'boolean') {
      this.writeAscii(value ? 'true' : 'false')
    } else if (typeof value === 'bigint') {
      throw new TracehoundError('invalid_scent', 'scent.payload holds a BigInt')
    } else if (typeof value !== 'object' || value === null) {
      this.writeAscii('null')
    } else if (value instanceof String || value instanceof Number || value instanceof Boolean) {
      this.writeValue(value.valueOf())
    } else {
      this.writeNested(value)
    }
  }

  private writeNested(value: object): void {
    this.ancestors.push(value)
    if (this.ancestors.length > MAX_DEPTH) this.stopAtLimit('depth')

    if (Array.isArray(value)) this.writeArray(value)
    else this.writeObject(value as Record<string, unknown>)
    this.ancestors.pop()
  }

  private writeArray(items: unknown[]): void {
    this.writeByte(OPEN_BRACKET)
    for (let at = 0; at < items.length; at++) {
      if (at > 0) this.writeByte(COMMA)
      this.writeValue(this.applyToJson(items[at], at))
    }
    this.writeByte(CLOSE_BRACKET)
  }

  private writeObject(fields: Record<string, unknown>): void {
    this.writeByte(OPEN_BRACE)
    const keys = sortKeys(this.keysToWrite(fields))
    let isFirst = true
    for (const key of keys) {
      const value = this.applyToJson(fields[key], key)
      if (isOmitted(value)) continue

      if (!isFirst) this.writeByte(COMMA)
      isFirst = false
      this.writeString(key)
      this.writeByte(COLON)
      this.writeValue(value)
    }
    this.writeByte(CLOSE_BRACE)
  }

  /**
   * The object's keys. Of an object with too many members to fit, it returns only enough of the
   * first ones to exceed the limit, so that a client cannot make the encoder sort millions.
   */
  private keysToWrite(fields: Record<string, unknown>): string[] {
    const maxKeys = Math.ceil(this.limit / MIN_MEMBER_BYTES) + 1
    // A byte array has a key for each byte, so it is shortened before its keys are listed.
    const keys = Object.keys(fields instanceof Uint8Array ? fields.subarray(0, maxKeys) : fields)
    if (keys.length <= maxKeys) return keys

    // An omitted member takes no bytes, so it must not count towards exceeding the limit.
    const written: string[] = []
    for (const key of keys) {
      if (isOmitted(this.applyToJson(fields[key], key))) continue
      written.push(key)
      if (written.length === maxKeys) break
    }
    return written
  }
}
