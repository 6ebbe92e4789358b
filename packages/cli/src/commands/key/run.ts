// `tracehound key`, `key generate` and `key rotate`

import { realpathSync, writeFileSync } from 'node:fs'
import { IntegrityError } from '@tracehound/core/format'
import {
  keyPath,
  keySourceOf,
  loadCommittedState,
  noteOf,
  ownLogs,
  replaceFile,
  Signer,
  submitOrder,
} from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { reportFailure } from '../../output/failure.js'
import { report, say, write } from '../../output/streams.js'
import { logsOf, requireSigner, signerOf, storeOf } from '../../store/open.js'
import type { GenerateFlags, KeyFlags, RotateFlags } from './command.js'

export async function print(flags: KeyFlags): Promise<number> {
  const store = storeOf(flags)
  const signer = signerOf(store, flags)
  const keys = signer
    ? [signer.key.text]
    : [...new Set(logsOf(store).map((log) => loadCommittedState(store, log).state.key))]
  if (signer === undefined)
    say('There is no signing key here. This is what the logs say of themselves.')
  await report(flags, { key: keys[0], keys: signer?.lineage ?? keys }, ...keys)
  return EXIT.fine
}

export async function generate(flags: GenerateFlags): Promise<number> {
  const signer = Signer.generate(flags.name)
  await write(signer.secretText())
  say(`Keep that secret. Its verifier key is ${signer.key.text}`)
  return EXIT.fine
}

export async function rotate(flags: RotateFlags): Promise<number> {
  const store = storeOf(flags)
  if (signerOf(store, flags) === undefined) logsOf(store)
  const source = keySourceOf({ keyFile: flags.keyFile }, process.env)
  const next = requireSigner(store, flags).successor()
  let code: number = EXIT.fine
  if (flags.out !== undefined) {
    writeFileSync(flags.out, next.secretText(), { mode: 0o600, flag: 'wx', flush: true })
    say(`Each log hands over when a process opens it with the key in ${flags.out}.`)
  } else {
    if (source.key !== undefined)
      throw badInput(
        'the key comes from TRACEHOUND_KEY, which cannot be replaced from here; add --out FILE, and deploy that',
      )
    // The key goes first. It carries its handover, so a log that a crash leaves behind follows when next opened.
    const path = realpathSync(keyPath(store, source))
    replaceFile(store.disk, path, `${path}.next`, Buffer.from(next.secretText()))
    for (const log of ownLogs(store)) {
      try {
        const { key } = await submitOrder(store, next, log, {
          action: 'rotate',
          time: Date.now(),
          note: noteOf(undefined),
        })
        if (key !== next.key.text)
          say(
            `The writer of log ${log} has its key from elsewhere, and hands over once it is given the new one.`,
          )
      } catch (error) {
        if (!(error instanceof IntegrityError)) throw error
        code = reportFailure(error)
      }
    }
  }
  await report(flags, { key: next.key.text, keys: next.lineage }, next.key.text)
  return code
}
