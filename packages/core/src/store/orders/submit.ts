// Writes to a store from a command: orders for one log, and records of access in any log.

import { userInfo } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import type { EntryBody } from '../../chain/entry.js'
import type { Signer } from '../../chain/signer.js'
import { TracehoundError } from '../../errors.js'
import type { Note } from '../../evidence/context.js'
import { DataKeyPool } from '../files/encryption.js'
import { prepareStore, randomId, type StoreDirectory } from '../files/layout.js'
import { Lock } from '../files/lock.js'
import type { LogWriter } from '../log/log-writer.js'
import {
  abandonOnError,
  recoverLog,
  startLog,
  storeSettings,
  takeFreeLog,
} from '../log/open-log.js'
import { appendNote, applyOrder, checkOrder, type Order, type Receipt } from './apply.js'
import { ORDER_LIFETIME_MS, sendOrder } from './inbox.js'

const ANSWER_POLL_MS = 20
const MAX_REASON_CHARACTERS = 2000

export function noteOf(reason: string | undefined): Note {
  if (reason !== undefined && reason.length > MAX_REASON_CHARACTERS)
    throw new TracehoundError(
      'invalid_input',
      `a reason is at most ${MAX_REASON_CHARACTERS} characters`,
    )
  let actor: string
  try {
    actor = userInfo().username
  } catch {
    // Containers often run under a user id that has no name.
    actor = `uid ${process.getuid?.()}`
  }
  return { actor, salt: randomId() + randomId(), ...(reason === undefined ? {} : { reason }) }
}

/** A command keeps the log's recipients and runs no retention: caps are the application's to apply. */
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

/** Carries out the order if the log is free, and otherwise has its running writer do so. */
export async function submitOrder(
  store: StoreDirectory,
  signer: Signer,
  log: string,
  order: Order,
): Promise<Receipt> {
  prepareStore(store)
  const deadline = Date.now() + ORDER_LIFETIME_MS
  let lock = Lock.take(store, log)
  if (lock === undefined) {
    const sent = sendOrder(store, log, order)
    try {
      while (lock === undefined) {
        await sleep(ANSWER_POLL_MS)
        const answer = sent.answer()
        if (answer && 'outcome' in answer) return answer.outcome
        if (answer) throw new TracehoundError('invalid_input', answer.refused)
        if (Date.now() > deadline)
          throw new TracehoundError(
            'store_failed',
            `the process that writes log ${log} did not answer within ${ORDER_LIFETIME_MS / 1000} s`,
          )
        lock = Lock.take(store, log)
      }
    } finally {
      sent.withdraw()
    }
  }
  try {
    const writer = recoverLog({ store, signer, time: order.time }, lock)
    return await withWriter(writer, () => {
      checkOrder(writer, order)
      return applyOrder(writer, order, () => signer)
    })
  } finally {
    lock.release()
  }
}

/** Commits a note and the entries that refer to it, in a free log or a new one. */
export async function recordInStore(
  store: StoreDirectory,
  signer: Signer,
  note: Note,
  bodies: (note: number) => EntryBody[],
): Promise<Receipt & { log: string }> {
  prepareStore(store)
  const claim = { store, signer, time: Date.now() }
  // Logs that fail their check are verify's to report.
  const writer = takeFreeLog(claim, () => {}) ?? startLog(claim, storeSettings(store))
  try {
    return await withWriter(writer, () =>
      abandonOnError(writer, () => {
        const entries = bodies(appendNote(writer, note)).map((body) => writer.append(body))
        writer.commit()
        return {
          log: writer.lock.log,
          entries,
          checkpoint: writer.checkpoint,
          key: writer.state.key,
        }
      }),
    )
  } finally {
    writer.lock.release()
  }
}
