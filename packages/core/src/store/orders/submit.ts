// Writes to a store from a command: an order for one log, or a record of access in any log.

import { userInfo } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import type { EntryBody } from '../../chain/entry.js'
import type { Signer } from '../../chain/signer.js'
import { systemClock } from '../../clock.js'
import { TracehoundError, unlessDamaged } from '../../errors.js'
import type { Note } from '../../evidence/context.js'
import { DataKeyPool } from '../files/encryption.js'
import { prepareStore, randomId, type StoreDirectory } from '../files/layout.js'
import { Lock } from '../files/lock.js'
import { readMoment } from '../files/moment.js'
import { mayRecordIn } from '../log/copied-logs.js'
import type { LogWriter } from '../log/log-writer.js'
import { recoverLog, startLog, storeSettings, takeFreeLog } from '../log/open-log.js'
import { parseCheckpointOf, readCheckpointText } from '../read/committed-state.js'
import { appendNote, applyOrder, type StoredNote } from './apply.js'
import { type InboxOrder, signOrder } from './authority.js'
import { type Answer, ORDER_LIFETIME_MS, type SentOrder, sendOrder } from './inbox.js'
import { checkOrder } from './limits.js'
import {
  type Authority,
  MAX_REASON_CHARACTERS,
  type Order,
  type Receipt,
  type Replacement,
} from './order.js'

const ANSWER_POLL_MS = 20

/** The keys of a command. They are one key, unless the store names operators. */
export interface OrderKeys {
  /** Signs orders. */
  operator: Signer
  /** Signs checkpoints. Without it, only a running application can carry an order out. */
  signer: Signer | undefined
}

/** Throws if the command has only an operator's key. */
export function requireLogSigner({ signer }: OrderKeys, log?: string): Signer {
  if (signer !== undefined) return signer
  const cause =
    log === undefined ? 'this must be recorded in a log' : `no application is writing to log ${log}`
  throw new TracehoundError(
    'invalid_input',
    `${cause}, so it needs the store's signing key as well as the operator's; ` +
      'give the one with --key-file and the other with --operator-key',
  )
}

function currentActor(): string {
  try {
    return userInfo().username
  } catch {
    // Containers often run under a user id that has no name.
    return `uid ${process.getuid?.()}`
  }
}

/** Makes the note that says who is running a command, and why. */
export function noteOf(reason: string | undefined): Note {
  if (reason !== undefined && reason.length > MAX_REASON_CHARACTERS) {
    throw new TracehoundError(
      'invalid_input',
      `a reason is at most ${MAX_REASON_CHARACTERS} characters`,
    )
  }

  const note: Note = { actor: currentActor(), salt: randomId() + randomId() }
  if (reason !== undefined) note.reason = reason
  return note
}

/**
 * Runs `use` with the writer set to encrypt to the log's own recipients, and closes the writer's
 * files if that fails. A command runs no retention, which is left to the application.
 */
async function withWriter<T>(writer: LogWriter, use: () => T): Promise<T> {
  const { recipients } = writer.state.settings
  try {
    if (recipients.length > 0) {
      writer.keys = new DataKeyPool(recipients)
      await writer.keys.refill()
    }
    return use()
  } catch (error) {
    writer.abandon()
    throw error
  }
}

function receiptOf(answer: Answer): Receipt {
  if ('outcome' in answer) return answer.outcome
  throw new TracehoundError('invalid_input', answer.refused)
}

/** If withdrawing fails, the caller never gets the lock that was taken, so it is released here. */
function withdraw(sent: SentOrder, lock: Lock | undefined): void {
  try {
    sent.withdraw()
  } catch (error) {
    lock?.release()
    throw error
  }
}

/**
 * Sends the order to the log's running writer, and returns its answer. If that writer stops before
 * it answers, this returns the log's lock instead, and the order is the caller's to carry out.
 */
async function askRunningWriter(
  store: StoreDirectory,
  log: string,
  order: InboxOrder,
  deadline: number,
): Promise<Answer | Lock> {
  const sent = sendOrder(store, log, order)
  let lock: Lock | undefined
  try {
    while (true) {
      await sleep(ANSWER_POLL_MS)
      const answer = sent.answer()
      if (answer) return answer

      if (performance.now() > deadline) {
        throw new TracehoundError(
          'store_failed',
          `the process that writes log ${log} did not answer within ${ORDER_LIFETIME_MS / 1000} s; ` +
            'its health may say why',
        )
      }

      lock = Lock.take(store, log)
      if (lock !== undefined) return lock
    }
  } finally {
    withdraw(sent, lock)
  }
}

/** Returns the log's lock if it is free, and otherwise the receipt of its running writer. */
async function lockOrDeliver(
  store: StoreDirectory,
  operator: Signer,
  log: string,
  order: Order,
): Promise<Receipt | Lock> {
  const deadline = performance.now() + ORDER_LIFETIME_MS
  let size: number | undefined
  while (true) {
    const lock = Lock.take(store, log)
    if (lock !== undefined) return lock

    size ??= unlessDamaged(() => parseCheckpointOf(log, readCheckpointText(store, log)))?.size ?? 0
    const answer = await askRunningWriter(
      store,
      log,
      signOrder(operator, log, size, order),
      deadline,
    )
    if (answer instanceof Lock) return answer

    // A writer that was starting when the order was signed takes only one that is signed later.
    const laterSize = 'refused' in answer ? answer.size : undefined
    if (laterSize === undefined || laterSize === size) return receiptOf(answer)
    size = laterSize
  }
}

/** Carries out the order if the log is free, and otherwise has its running writer do so. */
export async function submitOrder(
  store: StoreDirectory,
  keys: OrderKeys,
  log: string,
  order: Order,
): Promise<Receipt> {
  prepareStore(store)
  const lock = await lockOrDeliver(store, keys.operator, log, order)
  if (!(lock instanceof Lock)) return lock

  try {
    const signer = requireLogSigner(keys, log)
    const moment = readMoment(systemClock)
    const writer = recoverLog({ store, signer, ...moment }, lock)
    return await withWriter(writer, () => {
      checkOrder(writer, order)
      const authority = { operator: keys.operator.key.text }
      return applyOrder(writer, { ...order, time: moment.time, authority }, () => signer)
    })
  } finally {
    lock.release()
  }
}

/** A note, and the entries that refer to it. */
export interface Recording {
  note: Note
  /** Undefined for an access, which is no order. */
  authority?: Authority | undefined
  /** Replacements for the notes of other logs. Default: none. */
  replacements?: readonly (Replacement & { log: string })[]
  bodies(note: StoredNote): EntryBody[]
}

/** Commits the recording, in a free log or else in a new one. */
export async function recordInStore(
  store: StoreDirectory,
  signer: Signer,
  { note, authority, replacements = [], bodies }: Recording,
): Promise<Receipt & { log: string }> {
  prepareStore(store)
  const opening = { store, signer, ...readMoment(systemClock) }
  // A log that fails its check is passed over in silence, because `verify` reports it.
  const writer =
    takeFreeLog(opening, () => {}, mayRecordIn) ?? startLog(opening, storeSettings(store))

  try {
    return await withWriter(writer, () => {
      for (const { log, replaces: index, about, note } of replacements) {
        appendNote(writer, note, { ...authority, replacesIn: { log, index }, about })
      }
      const entries = bodies(appendNote(writer, note, authority)).map((body) => writer.append(body))
      writer.commit()
      return { log: writer.lock.log, entries, checkpoint: writer.checkpoint, key: writer.state.key }
    })
  } finally {
    writer.lock.release()
  }
}
