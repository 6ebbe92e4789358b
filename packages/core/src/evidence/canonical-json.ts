// RFC 8785 canonical JSON, written straight to bytes so that encoding can stop at a limit.
// Where the RFC refuses a value, and for undefined and toJSON, it does as JSON.stringify does.

import { TracehoundError } from '../errors.js'

export const MAX_DEPTH = 256
const SHORT_STRING = 48
const SHORT_KEY_LIST = 16
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that JSON escapes
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/
/** Unwinds the encoder. It is not an Error, since a stack trace would make refusal expensive. */
const STOP = Symbol('stop')

export interface Encoded {
  /** Valid until the encoder is used again. When a limit was exceeded, a prefix of the text. */
  bytes: Buffer
  exceeded: 'size' | 'depth' | undefined
}

const isOmitted = (value: unknown): boolean =>
  value === undefined || typeof value === 'function' || typeof value === 'symbol'

/** The default sort compares UTF-16 code units, as the RFC asks. Insertion sort is quicker for few keys. */
function sortKeys(keys: string[]): string[] {
  if (keys.length > SHORT_KEY_LIST) return keys.sort()
  for (let next = 1; next < keys.length; next++) {
    const key = keys[next] as string
    let at = next
    for (; at > 0 && (keys[at - 1] as string) > key; at--) keys[at] = keys[at - 1] as string
    keys[at] = key
  }
  return keys
}

export class CanonicalEncoder {
  private buffer = Buffer.allocUnsafeSlow(16_384)
  private length = 0
  private limit = 0
  private exceeded: Encoded['exceeded']
  private busy = false
  private readonly ancestors: object[] = []

  encode(payload: unknown, limit: number): Encoded {
    // A getter or toJSON may call the agent again while this buffer is in use.
    if (this.busy) return new CanonicalEncoder().encode(payload, limit)
    this.busy = true
    this.length = 0
    this.limit = limit
    this.exceeded = undefined
    try {
      const value = this.resolve(payload, '')
      if (isOmitted(value))
        throw new TracehoundError(
          'invalid_scent',
          'scent.payload is missing, and there are no ingressBytes',
        )
      this.value(value)
      if (this.length > limit) this.stop('size')
    } catch (thrown) {
      if (thrown !== STOP) throw thrown
      // A cycle always runs into a limit, so it is looked for only here.
      if (new Set(this.ancestors).size < this.ancestors.length)
        throw new TracehoundError('invalid_scent', 'scent.payload holds a cycle')
    } finally {
      this.busy = false
      if (this.ancestors.length > 0) this.ancestors.length = 0
    }
    return { bytes: this.buffer.subarray(0, Math.min(this.length, limit)), exceeded: this.exceeded }
  }

  private stop(exceeded: 'size' | 'depth'): never {
    this.exceeded = exceeded
    throw STOP
  }

  private resolve(value: unknown, key: string | number): unknown {
    if (typeof value !== 'object' || value === null) return value
    const { toJSON } = value as { toJSON?: unknown }
    if (typeof toJSON !== 'function') return value
    // Buffer's toJSON builds an array of every byte; more than the limit is never needed.
    return toJSON.call(Buffer.isBuffer(value) ? value.subarray(0, this.limit) : value, String(key))
  }

  private reserve(bytes: number): void {
    if (this.length > this.limit) this.stop('size')
    if (this.length + bytes <= this.buffer.length) return
    const larger = Buffer.allocUnsafeSlow(Math.max(this.length + bytes, this.buffer.length * 2))
    this.buffer.copy(larger, 0, 0, this.length)
    this.buffer = larger
  }

  private byte(code: number): void {
    this.reserve(1)
    this.buffer[this.length++] = code
  }

  private ascii(text: string): void {
    this.reserve(text.length)
    for (let at = 0; at < text.length; at++) this.buffer[this.length++] = text.charCodeAt(at)
  }

  private string(whole: string): void {
    if (whole.length <= SHORT_STRING && this.shortString(whole)) return
    // Every character takes at least a byte, so one more than fits is enough to exceed the limit.
    const text =
      whole.length > this.limit - this.length
        ? whole.slice(0, Math.max(0, this.limit - this.length) + 1)
        : whole
    if (NEEDS_ESCAPE.test(text)) {
      const quoted = JSON.stringify(text)
      this.reserve(quoted.length * 3)
      this.length += this.buffer.write(quoted, this.length)
      return
    }
    this.reserve(text.length * 3 + 2)
    this.buffer[this.length++] = 0x22
    this.length += this.buffer.write(text, this.length)
    this.buffer[this.length++] = 0x22
  }

  /** Writes plain ASCII without a call into native code. Returns false on anything else. */
  private shortString(text: string): boolean {
    this.reserve(text.length + 2)
    const buffer = this.buffer
    let end = this.length
    buffer[end++] = 0x22
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at)
      if (code < 0x20 || code > 0x7e || code === 0x22 || code === 0x5c) return false
      buffer[end++] = code
    }
    buffer[end++] = 0x22
    this.length = end
    return true
  }

  private value(value: unknown): void {
    if (typeof value === 'string') this.string(value)
    else if (typeof value === 'number') this.ascii(Number.isFinite(value) ? String(value) : 'null')
    else if (typeof value === 'boolean') this.ascii(value ? 'true' : 'false')
    else if (typeof value === 'bigint')
      throw new TracehoundError('invalid_scent', 'scent.payload holds a BigInt')
    else if (typeof value !== 'object' || value === null) this.ascii('null')
    else if (value instanceof String || value instanceof Number || value instanceof Boolean)
      this.value(value.valueOf())
    else {
      if (this.ancestors.push(value) > MAX_DEPTH) this.stop('depth')
      if (Array.isArray(value)) this.array(value)
      else this.object(value as Record<string, unknown>)
      this.ancestors.pop()
    }
  }

  private array(items: unknown[]): void {
    this.byte(0x5b)
    for (let at = 0; at < items.length; at++) {
      if (at > 0) this.byte(0x2c)
      this.value(this.resolve(items[at], at))
    }
    this.byte(0x5d)
  }

  private object(fields: Record<string, unknown>): void {
    this.byte(0x7b)
    let first = true
    for (const key of sortKeys(this.keysThatMatter(fields))) {
      const value = this.resolve(fields[key], key)
      if (isOmitted(value)) continue
      if (!first) this.byte(0x2c)
      first = false
      this.string(key)
      this.byte(0x3a)
      this.value(value)
    }
    this.byte(0x7d)
  }

  /** A member takes at least five bytes. Of an object too wide to fit, only enough to overflow is sorted. */
  private keysThatMatter(fields: Record<string, unknown>): string[] {
    const most = Math.ceil(this.limit / 5) + 1
    const keys = Object.keys(fields instanceof Uint8Array ? fields.subarray(0, most) : fields)
    if (keys.length <= most) return keys
    const present: string[] = []
    for (const key of keys)
      if (!isOmitted(this.resolve(fields[key], key)) && present.push(key) === most) break
    return present
  }
}
