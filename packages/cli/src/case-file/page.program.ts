// The case file's script. It checks the data, and draws only what passed.

import {
  IntegrityError,
  messageOf,
  nobleSuite,
  parseVerifierKey,
  TracehoundError,
  toBase64,
  type VerifierKey,
} from '@tracehound/core/format'
import { count, plural, shortTime } from '../output/words.js'
import { type Case, checkCase, parseCase } from './content.js'
import { type Child, el, facts, quiet, section, table } from './page/dom.js'
import { itemList } from './page/item-list.js'
import { gapTable, leaders } from './page/leaders.js'
import { spanOf, timeline } from './page/timeline.js'

const heading = el('header')
const verdict = el('div', { id: 'verdict', role: 'status' })
const body = el('div')
const keyField = el('input', {
  id: 'key',
  placeholder: 'name+1a2b3c4d+AbCd…',
  autocomplete: 'off',
  spellcheck: 'false',
})
const form = el(
  'form',
  { class: 'bar' },
  el('label', { for: 'key' }, 'The key that you trust'),
  keyField,
  el('button', {}, 'Check'),
)
const caveat = el(
  'p',
  { class: 'quiet' },
  'A page can lie about itself. To be sure, check this file with software that you installed: ',
  el('code', {}, 'tracehound verify FILE --key KEY'),
)
const trust = el('section', { class: 'trust' }, verdict, form, caveat)

function announce(state: 'anchored' | 'unanchored' | 'failed', title: string, text: string): void {
  trust.className = `trust ${state}`
  verdict.replaceChildren(el('strong', {}, title), el('p', {}, text))
}

function draw(content: Case): Child[] {
  const { items, gaps, checkpoints, keys, sealedBy, sealNote } = content
  const [from, to] = spanOf(content)
  const sources = new Set(
    items.flatMap(({ context, sightings }) =>
      [...(context ? [context] : []), ...sightings].map(({ ip }) => ip),
    ),
  )
  const figures: [string, number][] = [
    ['captured', items.length],
    ['seen again', items.reduce((sum, { sightings }) => sum + sightings.length, 0)],
    ['counted in gaps', gaps.reduce((sum, { entry }) => sum + entry.count, 0)],
    ['sources', sources.size],
  ]
  const list = itemList(content)
  heading.append(
    el(
      'p',
      {},
      `${shortTime(from)} to ${shortTime(to)} UTC`,
      sealedBy &&
        `. Exported ${shortTime(sealedBy.time)}${sealNote ? ` by ${sealNote.actor}` : ''}`,
      sealNote?.reason && `: ${sealNote.reason}`,
    ),
  )
  return [
    el(
      'div',
      { class: 'figures' },
      ...figures.map(([label, value]) => el('p', {}, el('strong', {}, count(value)), label)),
    ),
    timeline(content),
    leaders(content, list.show),
    gapTable(content),
    list.element,
    section(
      'What was checked',
      quiet(
        `Each of the ${count(content.entries)} entries is in the Merkle tree of a checkpoint below, and each record has the hash that its entry gives. That shows what the server recorded, not that a detector was right. At most 100 repeats are listed for each capture.`,
      ),
      table(
        ['Log', 'Entries', 'Root hash'],
        checkpoints.map(({ origin, size, root }) => [
          origin,
          count(size),
          el('code', {}, toBase64(root)),
        ]),
      ),
      facts(keys.map((key) => ['Key named by this file', el('code', {}, key)])),
    ),
  ]
}

function check(trusted: VerifierKey[]): void {
  heading.replaceChildren(el('p', { class: 'brand' }, 'Tracehound'), el('h1', {}, 'Case file'))
  body.replaceChildren()
  try {
    const content = checkCase(
      nobleSuite,
      parseCase(document.getElementById('case')?.textContent ?? ''),
      trusted,
    )
    const selection = content.sealedBy
      ? 'Nothing was added or taken out since the export.'
      : 'No log vouches for the selection, so items may have been left out.'
    body.append(el('div', {}, ...draw(content)))
    if (trusted.length > 0)
      announce(
        'anchored',
        'Verified with your key',
        `All ${plural(content.items.length, 'capture')} are signed by the key that you gave. ${selection}`,
      )
    else
      announce(
        'unanchored',
        'Proofs hold, signer not yet confirmed',
        `The file agrees with the key that it names itself. ${selection} Paste the key that you got from the operator by another route.`,
      )
  } catch (error) {
    const place =
      error instanceof IntegrityError && error.place.entry !== undefined
        ? ` (entry ${error.place.entry} of log ${error.place.log})`
        : ''
    if (error instanceof TracehoundError && error.code === 'unknown_key' && trusted.length > 0)
      announce(
        'failed',
        'Not signed by your key',
        'Nothing is shown. Either this is not the key of these logs, or the file is a forgery.',
      )
    else
      announce(
        'failed',
        'This file failed its check',
        `Nothing in it is shown: ${messageOf(error)}${place}.`,
      )
  }
}

form.addEventListener('submit', (event) => {
  event.preventDefault()
  try {
    check(
      keyField.value
        .split(/\s+/)
        .filter(Boolean)
        .map((key) => parseVerifierKey(nobleSuite, key)),
    )
  } catch (error) {
    announce(
      'unanchored',
      'That is not a verifier key',
      `Nothing was checked against it: ${messageOf(error)}.`,
    )
  }
})
document.getElementById('page')?.replaceChildren(heading, trust, body)
check([])
