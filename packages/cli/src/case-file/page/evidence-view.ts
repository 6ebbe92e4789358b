// Shows the bytes of a trace, as escaped text or as a hex dump.

import { escapeBytes } from '../../output/escape.js'
import { bytesText } from '../../output/words.js'
import type { CaseTrace } from '../case.js'
import { button, el, quiet } from './dom.js'

const MAX_SHOWN_BYTES = 65_536

const BYTES_PER_LINE = 16
const OFFSET_DIGITS = 6
/** Two digits for each byte, with a space between bytes. */
const HEX_COLUMN_CHARACTERS = BYTES_PER_LINE * 3 - 1
const NOT_PRINTABLE_ASCII = /[^ -~]/g

/** One character for each byte. A browser's `TextDecoder` would read Latin-1 as Windows-1252. */
function latin1(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, '0')
}

function hexDump(bytes: Uint8Array): string {
  const lines: string[] = []
  for (let offset = 0; offset < bytes.length; offset += BYTES_PER_LINE) {
    const line = bytes.subarray(offset, offset + BYTES_PER_LINE)
    const digits = Array.from(line, (byte) => hex(byte, 2)).join(' ')
    const text = latin1(line).replace(NOT_PRINTABLE_ASCII, '.')
    lines.push(`${hex(offset, OFFSET_DIGITS)}  ${digits.padEnd(HEX_COLUMN_CHARACTERS)}  ${text}`)
  }
  return lines.join('\n')
}

/** The bytes, and a button that switches between the two ways of showing them. */
function switchableView(bytes: Uint8Array): HTMLElement[] {
  let isHex = false
  const view = el('pre', { tabindex: 0 })
  const switcher = button('', () => {
    isHex = !isHex
    draw()
  })

  function draw(): void {
    view.textContent = isHex ? hexDump(bytes) : escapeBytes(latin1(bytes))
    switcher.textContent = isHex ? 'Show as text' : 'Show as hex'
  }

  draw()
  return [view, switcher]
}

/** A trace's bytes, or the reason why the file does not hold them. */
export function evidenceView({ evidence, context, sightings }: CaseTrace): HTMLElement[] {
  if (evidence === undefined) {
    const reason =
      context || sightings.length > 0
        ? 'The bytes are not in this file. The signature holds their SHA-256.'
        : 'The bytes and their context were removed before this export.'
    return [quiet(reason)]
  }

  const shown = evidence.subarray(0, MAX_SHOWN_BYTES)
  const elements = switchableView(shown)
  if (shown.length < evidence.length) {
    elements.push(quiet(`The first ${bytesText(shown.length)} are shown. All were checked.`))
  }
  return elements
}
