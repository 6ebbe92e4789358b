// The built-in analysis. It describes evidence and gives no verdict.

import { hash } from 'node:crypto'
import { isIP } from 'node:net'
import type { CompletedAnalysis } from '../evidence/context.js'
import { similarityDigest } from '../evidence/similarity.js'
import { contradicts, detectType } from './content-type.js'
import { Peeler } from './layers.js'

const MAX_INDICATORS = 32
const MAX_SEARCHED_CHARACTERS = 2 * 1024 * 1024
/** With less than this in target and body, the attack is in the headers, so they count towards similarity. */
const MIN_SUBSTANCE_CHARACTERS = 24
const URL_PATTERN =
  /\b(?:https?|ftps?|ldaps?|rmi|dns|gopher|wss?|file|smb):\/\/[^\s"'<>\\`{}|^\x7f-\xff]{1,500}/gi
const IPV4_PATTERN = /(?<![\w.])\d{1,3}(?:\.\d{1,3}){3}(?![\w.])/g

function entropyOf(bytes: Uint8Array): number {
  const counts = new Uint32Array(256)
  for (let at = 0; at < bytes.length; at++) (counts[bytes[at] as number] as number)++
  let bits = 0
  for (const count of counts)
    if (count > 0) bits -= (count / bytes.length) * Math.log2(count / bytes.length)
  // Rounded, because the last digits of a logarithm may differ between machines.
  return Math.round(bits * 10_000) / 10_000
}

function indicatorsIn(text: string): CompletedAnalysis['indicators'] & { limited: boolean } {
  const urls = [...new Set(text.includes('://') ? text.match(URL_PATTERN) : [])]
  const authorities = urls.map(
    (url) =>
      /\/\/(?:[^/@]*@)?(\[[^\]]*\]|[^/:?#&;,)]*)/
        .exec(url)?.[1]
        ?.replace(/^\[|\]$/g, '')
        .toLowerCase() ?? '',
  )
  const hosts = [...new Set(authorities.filter((host) => host !== '' && !isIP(host)))]
  const addresses = [
    ...new Set([...authorities, ...(text.match(IPV4_PATTERN) ?? [])].filter((host) => isIP(host))),
  ]
  const first = (list: string[]): string[] => list.slice(0, MAX_INDICATORS)
  return {
    urls: first(urls),
    hosts: first(hosts),
    addresses: first(addresses),
    limited: Math.max(urls.length, addresses.length) > MAX_INDICATORS,
  }
}

export function analyse(bytes: Buffer, format: string): CompletedAnalysis {
  const whole = bytes.toString('latin1', 0, MAX_SEARCHED_CHARACTERS)
  const blank = format === 'http' ? `${whole}\r\n\r\n`.indexOf('\r\n\r\n') : -4
  const head = whole.slice(0, Math.max(0, blank))
  const header = (name: string): string | undefined =>
    new RegExp(`\\r\\n${name}: *([^\\r;]{0,100})`, 'i').exec(head)?.[1]?.trim().toLowerCase()
  const peeler = new Peeler()
  const coding = head && header('content-encoding')
  const sent = whole.slice(blank + 4)
  const content = peeler.inflate(sent, coding)
  const detected = detectType(coding ? content : sent)
  const declared = (head && header('content-type')) || null
  const lineEnd = `${head}\r\n`.indexOf('\r\n')
  const target = peeler.decode(head.slice(0, lineEnd).replace(/^\S+ | HTTP\/\S+$/g, ''))
  const headers = peeler.decode(head.slice(lineEnd).replace(/\r\nhost:[^\r]*/i, ''))
  const body = peeler.decode(content)
  const { limited, ...indicators } = indicatorsIn(`${target}\n${headers}\n${body}`)
  return {
    status: 'completed',
    sha256: hash('sha256', bytes),
    entropy: entropyOf(bytes),
    contentType: {
      detected,
      declared,
      mismatch: declared !== null && contradicts(declared, detected),
    },
    layers: peeler.layers,
    limited: limited || peeler.limited || bytes.length > MAX_SEARCHED_CHARACTERS,
    indicators,
    similarity: similarityDigest(
      target.length + body.length < MIN_SUBSTANCE_CHARACTERS
        ? target + headers + body
        : target + body,
    ),
  }
}
