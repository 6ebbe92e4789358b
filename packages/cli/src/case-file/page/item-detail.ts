// One capture in full: context, analysis, sightings, custody, and its bytes as inert text or hex.

import { escapeBytes } from '../../output/escape.js'
import { bytesText, isoTime } from '../../output/words.js'
import type { CaseItem } from '../content.js'
import { button, type Child, el, facts, quiet, table } from './dom.js'

const MAX_SHOWN_BYTES = 65_536
const STEPS: Record<string, string> = {
  capture: 'Captured',
  evict: 'Left memory; still on disk',
  expire: 'Expired from memory; still on disk',
  reveal: 'Revealed',
  export: 'Exported',
  hold: 'Put on hold',
  release: 'Hold released',
  erase: 'Erased',
  drop: 'Removed from disk',
}

const latin1 = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')

function hexDump(bytes: Uint8Array): string {
  return Array.from({ length: Math.ceil(bytes.length / 16) }, (_, line) => {
    const part = bytes.subarray(line * 16, line * 16 + 16)
    return `${(line * 16).toString(16).padStart(6, '0')}  ${Array.from(part, (byte) =>
      byte.toString(16).padStart(2, '0'),
    )
      .join(' ')
      .padEnd(47)}  ${latin1(part).replace(/[^ -~]/g, '.')}`
  }).join('\n')
}

function evidenceView(evidence: Uint8Array): Child[] {
  const shown = evidence.subarray(0, MAX_SHOWN_BYTES)
  const view = el('pre', { tabindex: 0 })
  let isHex = true
  const toggle = (): void => {
    isHex = !isHex
    view.textContent = isHex ? hexDump(shown) : escapeBytes(latin1(shown))
    switcher.textContent = isHex ? 'Show as text' : 'Show as hex'
  }
  const switcher = button('', toggle)
  toggle()
  return [
    view,
    switcher,
    shown.length < evidence.length &&
      quiet(`The first ${bytesText(shown.length)} are shown. All were checked.`),
  ]
}

export function itemDetail({
  context,
  analysis,
  signature,
  size,
  evidence,
  sightings,
  custody,
}: CaseItem): HTMLElement {
  const done = analysis?.status === 'completed' ? analysis : undefined
  const steps = [...custody]
    .sort((a, b) => a.entry.time - b.entry.time)
    .map(({ origin, entry, note }) => [
      isoTime(entry.time),
      STEPS[entry.type],
      [note?.actor, note?.reason].filter(Boolean).join(': '),
      `${entry.index} of ${origin}`,
    ])
  return el(
    'div',
    { class: 'detail' },
    facts([
      ['Trace id', context?.id],
      ['Signature', signature],
      ['Size', `${bytesText(size)}${context?.truncated ? ', not the whole request' : ''}`],
      ['Notes', context?.notes?.join('; ')],
      ['Through', context?.peer],
      ['User agent', context?.userAgent],
      ['Detector', [context?.provider, context?.requestId].filter(Boolean).join(', request ')],
      [
        'Provenance',
        Object.entries(context?.provenance ?? {})
          .map((pair) => pair.join(' '))
          .join('; '),
      ],
      [
        'Content',
        done &&
          `${done.contentType.detected.replace(/^empty$/, 'no body')}${done.contentType.mismatch ? `, declared as ${done.contentType.declared}` : ''}; entropy ${done.entropy} bits a byte`,
      ],
      ['Encodings', done?.layers.join(', ')],
      ['Indicators', done && Object.values(done.indicators).flat().join('  ')],
      ['Analysis', analysis?.status === 'failed' && `failed: ${analysis.reason}`],
    ]),
    el('h3', {}, 'Custody'),
    table(['Time', 'Step', 'By', 'Entry'], steps),
    sightings.length > 0 && el('h3', {}, 'Seen again'),
    sightings.length > 0 &&
      table(
        ['Time', 'Source', 'Trace id'],
        sightings.map(({ time, ip, id }) => [isoTime(time), ip, id]),
      ),
    el('h3', {}, 'Evidence'),
    ...(evidence
      ? evidenceView(evidence)
      : [
          quiet(
            context
              ? 'The bytes are not in this file. The signature holds their SHA-256.'
              : 'The bytes and their context were removed before this export.',
          ),
        ]),
  )
}
