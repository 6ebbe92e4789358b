// What the holder of a store's key can write, although no honest writer would.

import { Store } from '../../packages/core/src/interfaces/store.ts'
import { nodeDisk } from '../../packages/core/src/store/files/disk.ts'
import { prepareStore } from '../../packages/core/src/store/files/layout.ts'
import { Lock } from '../../packages/core/src/store/files/lock.ts'
import { recoverLog } from '../../packages/core/src/store/log/open-log.ts'
import { pruneFiles } from '../../packages/core/src/store/retention/prune.ts'

/** Runs `change` on a writer for the log with the most entries, and commits what it appends. */
export function asKeyHolder(dir, change) {
  const store = new Store(dir)
  const sizeOf = (id) => store.committed(id).checkpoint.size
  const [log] = store.logIds().sort((a, b) => sizeOf(b) - sizeOf(a))
  const directory = { disk: nodeDisk, dir }
  prepareStore(directory)
  const lock = Lock.take(directory, log)
  const opening = { store: directory, signer: store.findSigner({}), time: Date.now() }
  const writer = recoverLog(opening, lock)
  change(writer)
  writer.commit()
  lock.release()
}

const heldFileOf = ({ vault }) => vault.find(({ held }) => held.length > 0)

/** Begins a chain file whose `segment` entry has the state as `falsify` leaves it. */
const falseSegment = (falsify) => (writer) => {
  falsify(writer.state, writer)
  writer.startChainFile()
}

function leaveOutHeldFile(state, { path }) {
  const { id } = heldFileOf(state)
  state.vault = state.vault.filter((file) => file.id !== id)
  for (const file of state.chain) file.needs = file.needs.filter(([needed]) => needed !== id)
  nodeDisk.remove(`${path}/vault/${String(id).padStart(16, '0')}`)
}

function liftHold(state) {
  const file = heldFileOf(state)
  file.held = []
  delete file.holds
}

function pruneAllClosed(writer) {
  writer.commit()
  pruneFiles(writer, writer.state.chain.slice(0, -1), new Set())
}

/** Each is for a store with a hold, and has the words by which `verify` must describe it. */
export const FORGERIES = {
  'a segment that leaves out a held file': [falseSegment(leaveOutHeldFile), 'leaves out held'],
  'the same, with honest segments after it': [
    (writer) => {
      falseSegment(leaveOutHeldFile)(writer)
      for (const _ of [1, 2]) writer.startChainFile()
    },
    'leaves out held',
  ],
  'a segment that lifts a hold': [falseSegment(liftHold), 'wrong "held"'],
  'the same, with all before it pruned': [
    (writer) => {
      falseSegment(liftHold)(writer)
      pruneAllClosed(writer)
    },
    'wrong "held"',
  ],
  'a segment that lowers a total': [falseSegment(({ totals }) => totals.captured--), '"totals"'],
  'a segment that changes the settings': [
    falseSegment((state) => {
      state.settings = { ...state.settings, vaultMaxAgeMs: 1 }
    }),
    '"settings"',
  ],
  'a segment that backdates a file': [
    falseSegment((state) => heldFileOf(state).lastTime--),
    '"lastTime"',
  ],
  'a drop of a held file': [
    (writer) => writer.append({ type: 'drop', file: heldFileOf(writer.state).id, reason: 'cap' }),
    'under a hold',
  ],
  'an erasure of held bytes': [
    (writer) => {
      const { id: file, held: ranges } = heldFileOf(writer.state)
      writer.append({ type: 'erase', file, ranges, reason: 'request' })
    },
    'under a hold',
  ],
  'a pruning of entries that stored evidence needs': [
    (writer) => {
      writer.startChainFile()
      const { vault } = writer.state
      writer.state.vault = vault.filter((file) => file !== heldFileOf({ vault }))
      const { append } = writer
      writer.append = (body) => {
        writer.state.vault = vault
        return append.call(writer, body)
      }
      pruneAllClosed(writer)
    },
    'stored evidence needs',
  ],
}
