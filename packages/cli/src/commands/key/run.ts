// `tracehound key`, `key generate` and `key rotate` show, make and replace the signing key.

import { writeFileSync } from 'node:fs'
import { keySourceOf, noteOf, Signer, type Store } from '@tracehound/core/store'
import { badInput, EXIT } from '../../exit.js'
import { report, say, write } from '../../output/streams.js'
import { forEachLog } from '../../store/each-log.js'
import { requireLogs, requireSigner, signerOf, storeOf } from '../../store/open.js'
import type { GenerateFlags, KeyFlags, RotateFlags } from './command.js'

/** Prints the signer's verifier key. The JSON also lists the keys that came before it. */
function reportSigner(flags: KeyFlags, { key, lineage }: Signer): Promise<void> {
  return report(flags, { key: key.text, keys: lineage }, key.text)
}

export async function print(flags: KeyFlags): Promise<number> {
  const store = storeOf(flags)
  const signer = signerOf(store, flags)
  if (signer) {
    await reportSigner(flags, signer)
    return EXIT.fine
  }

  const keyOfEachLog = requireLogs(store).map((logId) => store.committed(logId).state.key)
  const keys = [...new Set(keyOfEachLog)]
  say('There is no signing key here. This is what the logs say of themselves.')
  await report(flags, { key: keys[0], keys }, ...keys)
  return EXIT.fine
}

export async function generate(flags: GenerateFlags): Promise<number> {
  const signer = Signer.generate(flags.name)
  await write(signer.secretText())
  say(`Keep that secret. Its verifier key is ${signer.key.text}`)
  return EXIT.fine
}

/** Replaces the key file, hands each log over to the new key, and returns the exit code. */
function handOver(store: Store, next: Signer, { keyFile }: RotateFlags): Promise<number> {
  const source = keySourceOf({ keyFile }, process.env)
  if (source.key !== undefined) {
    throw badInput(
      'the key comes from TRACEHOUND_KEY, which cannot be replaced from here; ' +
        'add --out FILE, and deploy that',
    )
  }

  // The key file goes first. It carries the old key's signed handover, so if a crash leaves a log
  // on the old key, that log hands over when it is next opened.
  store.replaceKeyFile(source, next)
  return forEachLog(store.ownLogIds(), async (logId) => {
    const receipt = await store.operator(next, noteOf(undefined)).rotateKey(logId)
    if (receipt.key === next.key.text) return
    say(
      `The writer of log ${logId} has its key from elsewhere, ` +
        'and hands over once it is given the new one.',
    )
  })
}

export async function rotate(flags: RotateFlags): Promise<number> {
  const store = storeOf(flags)
  // With neither a key nor a store, "there is no store" is the more useful error.
  if (signerOf(store, flags) === undefined) requireLogs(store)
  const next = requireSigner(store, flags).successor()

  let exitCode: number = EXIT.fine
  if (flags.out === undefined) {
    exitCode = await handOver(store, next, flags)
  } else {
    writeFileSync(flags.out, next.secretText(), { mode: 0o600, flag: 'wx', flush: true })
    say(`Each log hands over when a process opens it with the key in ${flags.out}.`)
  }

  await reportSigner(flags, next)
  return exitCode
}
