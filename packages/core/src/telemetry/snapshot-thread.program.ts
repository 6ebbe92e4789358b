// The program of the thread that keeps an instance's snapshot in the store. The build embeds it as
// a string, so that an application's bundler has no file to leave behind.

import { workerData } from 'node:worker_threads'
import { messageOf } from '../errors.js'
import { diskForStore } from '../store/files/store-disk.js'
import type { SnapshotAnswer, SnapshotRequest, SnapshotThreadData } from './snapshot-messages.js'
import { StoreSnapshotFile } from './snapshot-store-file.js'

const { dir, keySource, instance, port, answerCount } = workerData as SnapshotThreadData
const file = new StoreSnapshotFile({ disk: diskForStore(dir), dir }, keySource, instance)

function serve(request: SnapshotRequest): SnapshotAnswer {
  try {
    if (request.kind === 'write') file.write(request.snapshot)
    else file.close()
    return { failure: undefined }
  } catch (error) {
    return { failure: messageOf(error) }
  }
}

port.on('message', (request: SnapshotRequest) => {
  port.postMessage(serve(request))
  Atomics.add(answerCount, 0, 1)
  Atomics.notify(answerCount, 0)

  // With no open port left, the thread ends.
  if (request.kind === 'close') port.close()
})
