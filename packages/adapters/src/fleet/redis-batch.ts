// What passes between a process and Redis: how sources are grouped into batches, what their keys
// are called, and the script's arguments and answers.

import { digestHex, type Limiter, type SourceKey } from '@tracehound/core/adapter'
import { RECONCILE_SCRIPT } from './redis-script.js'

/**
 * Redis Cluster runs a script only if all its keys lie in one slot. So the keys are spread over
 * this many shards, each with a hash tag of its own, and a batch has the keys of only one shard.
 */
const SHARDS = 16
/** Redis does nothing else while a script runs, so a batch is kept short. */
const MAX_BATCH_SOURCES = 500

// How many hex digits of each hash go into a key.
const SOURCE_HASH_DIGITS = 32
const SETTINGS_HASH_DIGITS = 12

/** The part of an ioredis `Redis` or `Cluster` that `shareLimits` uses. */
export interface RedisClient {
  /** The state of the connection. Batches are sent only while it is `ready`. */
  status: string
  /** Opens the connection. It is called while `status` is `wait`, as with `lazyConnect`. */
  connect(): Promise<unknown>
  /** Runs a Lua script. The first `keyCount` values are its keys, and the rest its arguments. */
  eval(script: string, keyCount: number, ...values: (string | number)[]): Promise<unknown>
}

/** What one source has used of a limit since Redis was last told. */
export interface Use {
  source: SourceKey
  cost: number
  /** The length of the longest block that began, or 0. */
  blockMs: number
}

/** The uses that go to Redis in one call of the script. */
export interface Batch {
  limiter: Limiter
  shard: number
  uses: Use[]
}

/** The script's answer for one source: what all processes together have used. */
export interface SharedUsage {
  /** What is left of the source's block, or 0. */
  blockedMs: number
  /** The usage in the form that the limiter's meter keeps it, by the limiter's own clock. */
  usageAt(now: number): number[]
}

/** Groups a limiter's uses by shard, and cuts each group into batches. */
export function batchesOf(limiter: Limiter, uses: Iterable<Use>): Batch[] {
  const usesByShard = Array.from({ length: SHARDS }, (): Use[] => [])
  for (const use of uses) usesByShard[shardOf(use.source)]?.push(use)

  const batches: Batch[] = []
  for (const [shard, shardUses] of usesByShard.entries()) {
    for (let first = 0; first < shardUses.length; first += MAX_BATCH_SOURCES) {
      batches.push({ limiter, shard, uses: shardUses.slice(first, first + MAX_BATCH_SOURCES) })
    }
  }
  return batches
}

/** Runs the script on a batch. It answers with one item for each use, for `readAnswer`. */
export function sendBatch(client: RedisClient, prefix: string, batch: Batch): Promise<unknown[]> {
  const { limiter, shard, uses } = batch
  const { kind, rate, periodMs } = limiter.meter.shape

  const keyStart = `${prefix}:{${shard}}:${settingsHashOf(limiter)}:`
  const keys = uses.map(({ source }) => keyStart + sourceNameOf(source))
  const amounts = uses.flatMap(({ cost, blockMs }) => [cost, blockMs])
  const values = [...keys, kind, rate, periodMs, ...amounts]
  return client.eval(RECONCILE_SCRIPT, keys.length, ...values) as Promise<unknown[]>
}

/** Reads the script's answer for one source of a limiter. */
export function readAnswer(limiter: Limiter, answer: unknown): SharedUsage {
  // A client with ioredis's `stringNumbers` option gives the numbers as text.
  const [blockedMs, ...usage] = (answer as unknown[]).map(Number)
  const isDebt = limiter.meter.shape.kind === 'debt'
  return {
    blockedMs: blockedMs as number,
    usageAt: (now) => (isDebt ? [usage[0] ?? 0, now] : windowUsage(usage, now)),
  }
}

/** Turns pairs of age and cost into a sliding window's usage: the total, then times and costs. */
function windowUsage(agesAndCosts: number[], now: number): number[] {
  const timesAndCosts: number[] = []
  let totalCost = 0
  for (let at = 0; at < agesAndCosts.length; at += 2) {
    const ageMs = agesAndCosts[at] as number
    const cost = agesAndCosts[at + 1] as number
    timesAndCosts.push(now - ageMs, cost)
    totalCost += cost
  }
  return [totalCost, ...timesAndCosts]
}

/**
 * A limiter's name and settings are part of its keys. During a rolling deploy, processes with other
 * settings then use other keys, and do not misread each other's values.
 */
function settingsHashOf(limiter: Limiter): string {
  const { kind, limit, rate, periodMs } = limiter.meter.shape
  const settings = [limiter.name, kind, limit, rate, periodMs].join()
  return digestHex(settings).slice(0, SETTINGS_HASH_DIGITS)
}

/** An IPv4 address is named by its number, and any other source by a hash. */
function sourceNameOf(source: SourceKey): string {
  if (typeof source === 'number') return String(unsigned(source))
  return digestHex(source).slice(0, SOURCE_HASH_DIGITS)
}

function shardOf(source: SourceKey): number {
  if (typeof source === 'number') return unsigned(source) % SHARDS

  const firstHashByte = Number.parseInt(sourceNameOf(source).slice(0, 2), 16)
  return firstHashByte % SHARDS
}

/** The limiter keeps an IPv4 address as a signed 32-bit integer. */
function unsigned(address: number): number {
  return address >>> 0
}
