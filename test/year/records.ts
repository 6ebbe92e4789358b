// What the model knows. It is plain data, so that a backup can keep a copy and a restore return it.

import type { Severity } from 'tracehound'
import type { RecordRef } from '../../packages/core/src/interfaces/store.ts'

/** A flagged request, as it was sent. */
export interface Request {
  id: string
  time: number
  ip: string
  bytes: string
  category: string
  severity: Severity
  provider: string
  ruleIds: string[]
}

/** Where the chain says that a record lies. */
export interface Place extends RecordRef {
  file: number
  offset: number
}

/** The bytes of one capture, and the traces that depend on them. */
export interface Evidence {
  place: Place
  category: string
  /** The capture, and then its sightings. */
  traces: Trace[]
  isRemoved: boolean
}

/** A request that has reached the store. */
export interface Trace extends Request {
  log: string
  storedAt: number
  /** The severity of its vault file, which retention goes by. */
  storedSeverity: Severity | undefined
  context: Place
  evidence: Evidence
  isHeld: boolean
  /** Whether retention would have removed it, had it not been held. */
  isOverdue: boolean
  /** The entry that removed it. Undefined while it must be stored. */
  removal: { index: number; reason: string } | undefined
}

/** The bytes that a vault file takes, and that its entries take in the chain. */
export interface VaultFile {
  severity: Severity
  vaultBytes: number
  chainBytes: number
  /** The part of each that gaps take. */
  gapVaultBytes: number
  gapChainBytes: number
  /** A hold on an address or a time also covers these records, and so their file. */
  gapSources: { place: Place; isHeld: boolean }[]
  /** Whether it remains only for a hold or a note. */
  isEmptied: boolean
  hasNote: boolean
}

/** Counts of flagged requests that were not kept, by the kind of gap that must have them. */
export type GapCounts = Record<string, number>

/** What a log's gaps must add up to, and what they do. */
export interface GapAccount {
  owed: GapCounts
  /** The part of `owed` that a kill may have taken with it. */
  doubtful: GapCounts
  recorded: GapCounts
  /** The runs that were killed, and that the log has not spoken of yet. */
  kills: number
  /** The runs of which the log may say that they ended unannounced. */
  possibleKills: number
  /** The runs of which it does say so. */
  recordedKills: number
}

export interface Log {
  /** The traces that must be stored. */
  stored: Set<Trace>
  bySerial: Map<number, Evidence>
  files: Map<number, VaultFile>
  gaps: GapAccount
}

export interface Records {
  logs: Map<string, Log>
  /** Every trace that was ever stored, by id. */
  traces: Map<string, Trace>
}

export function logOf(records: Records, id: string): Log {
  if (!records.logs.has(id)) {
    const gaps = {
      owed: {},
      doubtful: {},
      recorded: {},
      kills: 0,
      possibleKills: 0,
      recordedKills: 0,
    }
    records.logs.set(id, { stored: new Set(), bySerial: new Map(), files: new Map(), gaps })
  }
  return records.logs.get(id) as Log
}

export function storedTraces(records: Records): Trace[] {
  return [...records.logs.values()].flatMap((log) => [...log.stored])
}

export function describe({ id, severity, ip, time }: Request): string {
  return `${id} (${severity}, from ${ip}, at ${new Date(time).toISOString()})`
}
