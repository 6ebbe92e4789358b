// Entries are made by hand here, so that a note can be replaced any number of times.

import { expect, test } from 'vitest'
import { pack } from '../../../core/src/chain/messagepack.js'
import { Contents } from './gather.js'
import { ProvenEntries } from './proofs.js'

const recordOf = (reason: string): Uint8Array => pack({ actor: 'root', reason, salt: '' })
const hold = { log: 'a', entry: { type: 'hold', index: 2, note: 1 }, records: new Map() }

function note(index: number, replaces?: number, reason?: string, log = 'a') {
  const records = new Map(reason === undefined ? [] : [[0, recordOf(reason)]])
  return { log, entry: { type: 'note', index, replaces }, records }
}

test.each([
  ['no replacement', [note(1, undefined, 'first')], 'first'],
  ['one', [note(5, 1, 'second')], 'second'],
  ['one of a replacement', [note(1, undefined, 'first'), note(5, 1), note(9, 5, 'third')], 'third'],
  ['two of the same note', [note(5, 1, 'second'), note(9, 1, 'third')], 'third'],
  ['a blank one', [note(1, undefined, 'first'), note(5, 1)], undefined],
  ['one in another log', [note(5, 1, 'other', 'b')], undefined],
  ['one of another note', [note(5, 3, 'other')], undefined],
  ['one that names itself', [note(1, 1, 'first')], 'first'],
])('the newest note is shown: %s', (_, notes, reason) => {
  expect(new ProvenEntries([hold, ...notes]).noteOf(hold)?.reason).toBe(reason)
})

test('a file gets the entries that lead from a note to its newest replacement', () => {
  const notes = [note(1), note(5, 1), note(7, 3), note(9, 5), note(12, 9)].map(({ entry }) => entry)
  const log = {
    id: 'a',
    canProve: () => true,
    entries: ({ from }) => notes.filter(({ index }) => index >= from),
    noteRecordOf: () => ({ entry: notes.at(-1), position: 0 }),
    readRecord: () => recordOf('newest'),
  }
  const contents = new Contents()
  contents.addNote({ log, entry: hold.entry })
  expect(contents.manifest()).toEqual([
    ['a', 12, [0]],
    ['a', 9, []],
    ['a', 5, []],
  ])
})
