// Captures of 64 KB against SHA-256 of the same bytes, and against a bare write and fsync of
// them.

import { hash, randomBytes } from 'node:crypto'
import { closeSync, fsyncSync, openSync, rmSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import {
  captureTime,
  compare,
  flagged,
  instance,
  number,
  result,
  scratch,
  timed,
} from './measure.mjs'

const COUNT = 8000
const bytes = randomBytes(65_536)
let stamp = 0

/** The same buffer each time, with a new number at its start, so that no scent is a repeat. */
function distinct() {
  stamp++
  bytes.writeUInt32BE(stamp)
  return bytes
}

const scent = () => flagged({ ingressBytes: distinct() })
let shed = 0

async function capturing() {
  const { th, close } = instance({ logger: { info() {}, warn() {}, error: console.error } })
  await captureTime(th, 1600, scent, 10)
  const time = await captureTime(th, COUNT, scent, 10)
  const { gaps, flagged: offered } = th.agent.getStats()
  shed = gaps / offered
  close()
  return time
}

async function writing() {
  const path = join(scratch(), 'bytes')
  const file = openSync(path, 'w')
  const time = await timed(COUNT, () => writeSync(file, distinct()), { end: () => fsyncSync(file) })
  closeSync(file)
  rmSync(path)
  return time
}

const [digest, capture, disk] = await compare([
  () => timed(COUNT, () => hash('sha256', distinct())),
  capturing,
  writing,
])
const comparison = `${number(capture)} µs, ${number(capture / digest)} times SHA-256`
result(
  'capture, 64 KB of ingressBytes',
  `${comparison}, with ${number(shed * 100)}% shed`,
  'at most 2.5',
  capture / digest <= 2.5,
)
result(
  'a bare write and fsync of them',
  `${number(disk)} µs, ${number(disk / digest)} times SHA-256`,
)
