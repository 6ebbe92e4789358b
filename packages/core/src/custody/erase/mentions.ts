// Finds the addresses and trace ids of an erasure in free text, and in bytes that cannot be decoded.

import { pack } from '../../chain/messagepack.js'
import { asBuffer } from '../../chain/node-suite.js'
import { canonicalAddress, parseAddress } from '../../net/address.js'
import type { Selector } from '../reading.js'

const ERASED_ADDRESS = '[the erased address]'
const ERASED_TRACE = '[the erased trace]'
/** The guards keep 192.0.2.1 from being found in 192.0.2.10, or in a longer row of numbers. */
const IPV4 = /(?<!\d\.?)\d{1,3}(?:\.\d{1,3}){3}(?!\.?\d)/g
/** A whole run of the characters of an IPv6 address, which may have a few more at either end. */
const IPV6_RUN = /(?<![\da-f:.])[\da-f:.]{2,64}(?![\da-f:.])/gi
/** What such a run takes from a label before the address, as in `source:2001:db8::1`. */
const LABEL_END = /^[a-f.]*[:.]/i
/** The same, where the label is known to have begun before the run, as in `IPv6:2001:db8::1`. */
const KNOWN_LABEL_END = /^[^:]*:/
const WORD_CHARACTER = /\w/
const TRAILING_PUNCTUATION = /(?:\.+|(?<!:):)$/
const SPECIAL_IN_PATTERN = /[\\^$.*+?()[\]{}|]/g
/** A shorter id would be found in any bytes by chance, and so is sought only as a context has it. */
const MIN_BARE_ID_CHARACTERS = 8

/** Matches the text where it is not part of a longer word. */
function wordPattern(text: string): RegExp {
  return new RegExp(`(?<![\\w-])${text.replace(SPECIAL_IN_PATTERN, '\\$&')}(?![\\w-])`, 'g')
}

/** What one erasure is about, as it could be written. */
export class Mentions {
  /** In their canonical spelling. */
  private readonly addresses = new Set<string>()
  /** Trace ids, and sources that are no address, with what takes the place of each. */
  private readonly words: [pattern: RegExp, placeholder: string][] = []
  /** The bytes by which a record that has one of those is known. */
  private readonly signs: Buffer[] = []

  private readonly takesShortIds: boolean

  /**
   * An erasure by time begins with nothing to look for. An id such as `41` means other things in
   * most text, and is redacted only with `takesShortIds`.
   */
  constructor(selector: Selector, options: { takesShortIds?: boolean } = {}) {
    this.takesShortIds = options.takesShortIds === true
    this.addSelector(selector)
  }

  /** Text that is no address is ignored, because a client may have chosen it. */
  addAddress(ip: string): void {
    if (parseAddress(ip) !== undefined) this.addresses.add(canonicalAddress(ip))
  }

  /** The text, with a placeholder for each mention. */
  redact(text: string): string {
    let rest = this.redactAddresses(text)
    for (const [pattern, placeholder] of this.words) rest = rest.replace(pattern, placeholder)
    return rest
  }

  areInBytes(bytes: Uint8Array): boolean {
    const buffer = asBuffer(bytes)
    if (this.signs.some((sign) => buffer.includes(sign))) return true
    const text = buffer.toString('latin1')
    return this.redactAddresses(text) !== text
  }

  private addSelector(selector: Selector): void {
    if ('anyOf' in selector) {
      for (const each of selector.anyOf) this.addSelector(each)
    } else if ('traceId' in selector) {
      this.addWord('id', selector.traceId, ERASED_TRACE)
    } else if ('ip' in selector) {
      this.addAddress(selector.ip)
      if (parseAddress(selector.ip) === undefined) this.addWord('ip', selector.ip, ERASED_ADDRESS)
    }
  }

  /** `field` is the name under which a context has the word. */
  private addWord(field: string, word: string, placeholder: string): void {
    if (word === '') return
    const isLong = word.length >= MIN_BARE_ID_CHARACTERS
    if (isLong || field === 'ip' || this.takesShortIds)
      this.words.push([wordPattern(word), placeholder])
    this.signs.push(isLong ? Buffer.from(word) : Buffer.concat([pack(field), pack(word)]))
  }

  private redactAddresses(text: string): string {
    if (this.addresses.size === 0) return text
    return text
      .replace(IPV6_RUN, (run, at: number) => this.redactRun(run, text[at - 1] ?? ''))
      .replace(IPV4, (found) => (this.has(found) ? ERASED_ADDRESS : found))
  }

  private redactRun(run: string, before: string): string {
    const hasTwoColons = run.indexOf(':') !== run.lastIndexOf(':')
    if (!hasTwoColons) return run

    const trimmed = run.replace(TRAILING_PUNCTUATION, '')
    const label = WORD_CHARACTER.test(before) ? KNOWN_LABEL_END : LABEL_END
    const found = [trimmed, trimmed.replace(label, '')].find((each) => this.has(each))
    return found === undefined ? run : run.replace(found, ERASED_ADDRESS)
  }

  private has(spelling: string): boolean {
    return this.addresses.has(canonicalAddress(spelling))
  }
}
