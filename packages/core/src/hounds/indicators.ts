// Finds the indicators in decoded evidence: the URLs, host names and addresses that it mentions.

import { isIP } from 'node:net'
import type { CompletedAnalysis } from '../evidence/context.js'

/** The most indicators of each kind that an analysis lists. */
const MAX_INDICATORS = 32

/** A URL with a scheme by which attacks fetch code or send data out, such as Log4Shell's `ldap`. */
const EVERY_URL =
  /\b(?:https?|ftps?|ldaps?|rmi|dns|gopher|wss?|file|smb):\/\/[^\s"'<>\\`{}|^\x7f-\xff]{1,500}/gi
/** Four numbers with dots that are not part of a longer name or version. */
const EVERY_DOTTED_QUAD = /(?<![\w.])\d{1,3}(?:\.\d{1,3}){3}(?![\w.])/g
/** After `//` and any `user@`: an IPv6 address in brackets, or a name up to its port or path. */
const URL_HOST = /\/\/(?:[^/@]*@)?(\[[^\]]*\]|[^/:?#&;,)]*)/
const OUTER_BRACKETS = /^\[|\]$/g

/** What `findIndicators` gives. */
export interface IndicatorSearch {
  indicators: CompletedAnalysis['indicators']
  /** Whether there were more than are listed. */
  limited: boolean
}

function distinct(texts: readonly string[]): string[] {
  return [...new Set(texts)]
}

function urlsIn(text: string): string[] {
  // Most evidence has no URL, and this test is much cheaper than the search.
  if (!text.includes('://')) return []
  return distinct(text.match(EVERY_URL) ?? [])
}

/** The URL's host name or address in lower case, or an empty string if it has none. */
function hostOf(url: string): string {
  const host = URL_HOST.exec(url)?.[1] ?? ''
  return host.replace(OUTER_BRACKETS, '').toLowerCase()
}

function isAddress(text: string): boolean {
  return isIP(text) !== 0
}

/** Lists each indicator in the text once. The addresses of URLs come before the other addresses. */
export function findIndicators(text: string): IndicatorSearch {
  const urls = urlsIn(text)
  const urlHosts = urls.map(hostOf)
  const hosts = distinct(urlHosts.filter((host) => host !== '' && !isAddress(host)))

  const dottedQuads = text.match(EVERY_DOTTED_QUAD) ?? []
  const addresses = distinct([...urlHosts, ...dottedQuads].filter(isAddress))

  return {
    indicators: {
      urls: urls.slice(0, MAX_INDICATORS),
      hosts: hosts.slice(0, MAX_INDICATORS),
      addresses: addresses.slice(0, MAX_INDICATORS),
    },
    // Every host comes from a URL, so there are never more hosts than URLs.
    limited: urls.length > MAX_INDICATORS || addresses.length > MAX_INDICATORS,
  }
}
