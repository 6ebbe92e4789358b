// The messages between an instance and the thread that keeps its snapshot in the store.

import type { MessagePort } from 'node:worker_threads'
import type { KeySource } from '../store/files/key-file.js'
import type { Snapshot } from './snapshot.js'

/** The `workerData` of the thread. */
export interface SnapshotThreadData {
  dir: string
  keySource: KeySource
  instance: string
  /** Carries requests to the thread, and one answer for each from it. */
  port: MessagePort
  /** One shared number, which counts the answers. Unlike a port, it can be blocked on. */
  answerCount: Int32Array
}

export type SnapshotRequest = { kind: 'write'; snapshot: Snapshot } | { kind: 'close' }

export interface SnapshotAnswer {
  /** Undefined if the request succeeded. */
  failure: string | undefined
}
