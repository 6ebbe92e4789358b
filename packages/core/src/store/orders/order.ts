// What an operator can ask of one log, and what comes back. An order travels as JSON between
// processes that may be of different releases, so its keys cannot change.

import {
  type FileRanges,
  isFileRanges,
  isLogRanges,
  isRuns,
  type LogRanges,
  type Runs,
} from '../../chain/entry.js'
import { isCount, isText, listOf, mapOf, oneOf, optional, type Shape } from '../../chain/shape.js'
import type { Note } from '../../evidence/context.js'

export const MAX_REASON_CHARACTERS = 2000
/** A redacted reason can be longer than what was typed. */
const MAX_NOTE_FIELD_CHARACTERS = 10 * MAX_REASON_CHARACTERS

/** What is added to one hold in one vault file, or taken from it. See the `hold` entry. */
export interface HoldRanges extends FileRanges {
  hold?: string
  chosen?: Runs
}

/** A note without the person whom an erasure is for. It takes the place of the original. */
export interface Replacement {
  /** The index of the original's entry. */
  replaces: number
  note: Note
  about: LogRanges[]
}

type OrderAction =
  /** Overwrites what is not held. `serials` are the captures that must also leave memory. */
  | { action: 'erase'; files: FileRanges[]; serials: Runs; replacements?: Replacement[] }
  /** Places or lifts legal holds. */
  | { action: 'hold' | 'release'; files: HoldRanges[] }
  /** Removes everything in the vault that is not held. */
  | { action: 'clear' }
  /** Changes to the store's present signing key. */
  | { action: 'rotate' }

/** Whoever carries it out replaces `time` with their own. `note` says who asked and why. */
export type Order = { time: number; note: Note } & OrderAction
/** An order with the given action. */
export type OrderOf<Action extends Order['action']> = Order & { action: Action }

/** Whose order it is, as the fields of its `note` entry. */
export type Authority = { operator: string } | { unsigned: true }

/** Shows that an order was carried out and committed. */
export interface Receipt {
  /** The indexes of the entries that record the order. */
  entries: number[]
  /** The text of a checkpoint that covers those entries. */
  checkpoint: string
  /** The verifier key that signed the checkpoint. */
  key: string
  /** Undefined if a writer of release 0.1.0 carried the order out. */
  authority?: Authority
}

function isShortText(value: unknown): boolean {
  return isText(value) && value.length <= MAX_NOTE_FIELD_CHARACTERS
}

const isNote = mapOf({
  actor: isShortText,
  salt: isShortText,
  reason: optional(isShortText),
  case: optional(isShortText),
})
const isReplacement = mapOf({
  replaces: isCount,
  note: isNote,
  about: listOf(isLogRanges),
})
const isHoldOrder = mapOf({
  files: listOf(
    mapOf({ file: isCount, ranges: isRuns, hold: optional(isShortText), chosen: optional(isRuns) }),
  ),
})

/**
 * The fields that each action needs. The compiler insists that every action is here, or a running
 * writer would refuse a new one.
 */
const ACTIONS: Record<Order['action'], Shape> = {
  erase: mapOf({
    files: listOf(isFileRanges),
    serials: isRuns,
    replacements: optional(listOf(isReplacement)),
  }),
  hold: isHoldOrder,
  release: isHoldOrder,
  clear: mapOf({}),
  rotate: mapOf({}),
}

const hasCommonFields = mapOf({ time: isCount, note: isNote, action: oneOf(Object.keys(ACTIONS)) })

/** Whether decoded JSON has the shape of an order. */
export function isOrder(message: unknown): message is Order {
  return hasCommonFields(message) && ACTIONS[(message as Order).action](message)
}

/** Whether the order removes evidence, so that every other copy of it must go too. */
export function removesEvidence(order: Order): boolean {
  return order.action === 'erase' || order.action === 'clear'
}
