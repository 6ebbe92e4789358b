// Finds the copies that rotation has made of a log, such as audit.log.1 and audit-20260101.log.gz.

import { readdirSync, type Stats, statSync } from 'node:fs'
import { dirname, join, parse } from 'node:path'

/** File times are coarser than the clock, so a copy may be dated this much too early. */
const FILE_TIME_SLACK_MS = 2000
/** What rotation puts after the whole name, as in audit.log.1 and audit.log.gz. */
const AFTER_EXTENSION = /^[._-](\d|old|gz|bak)/
/** What rotation puts before the extension, as in audit-20260101.log. */
const BEFORE_EXTENSION = /^[._-]\d/

function isCopyOf(logPath: string, candidate: string): boolean {
  const { base, name, ext } = parse(logPath)
  if (candidate === base) return false
  if (candidate.startsWith(base) && AFTER_EXTENSION.test(candidate.slice(base.length))) return true
  return (
    candidate.startsWith(name) &&
    BEFORE_EXTENSION.test(candidate.slice(name.length)) &&
    candidate.includes(ext)
  )
}

/** The paths of the copies that changed at or after `sinceMs`, oldest first. */
export function rotatedCopies(logPath: string, sinceMs: number, exceptInode?: number): string[] {
  const folder = dirname(logPath)
  const copies: { path: string; stats: Stats }[] = []
  for (const name of readdirSync(folder)) {
    if (!isCopyOf(logPath, name)) continue
    const path = join(folder, name)
    const stats = statSync(path, { throwIfNoEntry: false })
    if (!stats?.isFile() || stats.ino === exceptInode) continue
    if (stats.mtimeMs >= sinceMs - FILE_TIME_SLACK_MS) copies.push({ path, stats })
  }

  copies.sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs)
  return copies.map(({ path }) => path)
}
