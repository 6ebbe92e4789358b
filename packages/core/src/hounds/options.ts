// The hound pool's options, and their checks.

import { realpathSync } from 'node:fs'
import { parse, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { TracehoundError } from '../errors.js'
import { integerOption, objectOption, textListOption } from '../option-checks.js'

export interface HoundPoolOptions {
  /** Default 2. */
  poolSize?: number
  /** Milliseconds for one item. Default 5,000. */
  timeout?: number
  /** Captures that may wait for a hound. Default 10,000. */
  deferQueueLimit?: number
  /** For each hound. Default 256. */
  maxMemoryMb?: number
  /** Paths of modules whose default export takes the evidence bytes and returns JSON. */
  analysers?: readonly string[]
  /** Other files and directories that analysers may read or import. */
  allowRead?: readonly string[]
}

export interface HoundSettings {
  poolSize: number
  timeoutMs: number
  queueLimit: number
  maxMemoryMb: number
  analysers: [name: string, url: string][]
  readable: string[]
}

function realPaths(name: string, paths: unknown): string[] {
  return textListOption(name, paths, []).map((path) => {
    try {
      return realpathSync(resolve(path))
    } catch (cause) {
      throw new TracehoundError('invalid_option', `${name} names no file: ${path}`, { cause })
    }
  })
}

export function houndSettings(options: HoundPoolOptions): HoundSettings {
  objectOption('houndPool', options, [
    'poolSize',
    'timeout',
    'deferQueueLimit',
    'maxMemoryMb',
    'analysers',
    'allowRead',
  ])
  const analysers = realPaths('houndPool.analysers', options.analysers)
  if (new Set(analysers.map((path) => parse(path).name)).size < analysers.length)
    throw new TracehoundError(
      'invalid_option',
      'houndPool.analysers must have different file names, which name their results',
    )
  return {
    poolSize: integerOption('houndPool.poolSize', options.poolSize, 2, 1, 64),
    timeoutMs: integerOption('houndPool.timeout', options.timeout, 5000),
    queueLimit: integerOption('houndPool.deferQueueLimit', options.deferQueueLimit, 10_000),
    maxMemoryMb: integerOption('houndPool.maxMemoryMb', options.maxMemoryMb, 256, 96, 65_536),
    analysers: analysers.map((path) => [parse(path).name, pathToFileURL(path).href]),
    readable: [...analysers, ...realPaths('houndPool.allowRead', options.allowRead)],
  }
}
