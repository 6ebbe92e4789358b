// The snapshot in a store whose disk is really full, or does not answer.

import { execFileSync } from 'node:child_process'
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { background, cli, filesUnder, open, scratch, until } from '../support/index.ts'

const DISK_BYTES = 96 * 1024 * 1024

function asRoot(...command) {
  const [program, ...args] = process.getuid() === 0 ? command : ['sudo', '-n', ...command]
  execFileSync(program, args)
}

function smallDisk() {
  const mount = scratch()
  asRoot('mount', '-t', 'tmpfs', '-o', `size=${DISK_BYTES}`, 'tmpfs', mount)
  onTestFinished(() => asRoot('umount', '--lazy', mount))
  /** Takes every free byte, as another program on the host might. */
  const fill = () => {
    const path = join(mount, `filler-${readdirSync(mount).length}`)
    expect(() => writeFileSync(path, Buffer.alloc(DISK_BYTES))).toThrow('ENOSPC')
  }
  return { dir: join(mount, 'store'), fill }
}

/** A read lease (F_SETLEASE) makes the kernel hold up whoever opens the file to write. */
async function holdUpWriters(path) {
  const lease = `$| = 1; $SIG{IO} = "IGNORE"; open F, "<", shift;
    until (fcntl F, 1024, 0) { $!{EAGAIN} or die $! } print "held"; sleep 60`
  const holder = background('perl', ['-e', lease, path])
  await until(() => holder.output.stdout)
  return () => holder.child.kill('SIGKILL')
}

const status = async (dir, ...flags) => (await cli(dir, 'status', '--json', ...flags)).json

test('status shows store_failed on a full disk, also after a restart on it', async () => {
  const { dir, fill } = smallDisk()
  for (const _ of ['while running', 'after a restart']) {
    const { th, take } = open({ store: { dir } })
    fill()
    take({ payload: 'x'.repeat(100_000) })
    await expect(th.flush()).rejects.toThrow('could not be stored')
    fill()

    const { instance } = th.snapshot()
    const shown = await until(async () => {
      const fleet = await status(dir)
      return fleet.counters?.['scents.quarantined'] === 1 && fleet.health === 'critical' && fleet
    })
    expect(shown).toMatchObject({ reasons: [{ code: 'store_failed' }], instances: [{ instance }] })
    th.shutdown()
    fill()
  }
})

test("status shows store_stalled while the store's thread is stuck", async () => {
  const { dir, take } = open()
  const release = await holdUpWriters(filesUnder(dir).find((path) => path.includes('chain')))
  await until(async () => take() && (await status(dir)).reasons?.[0]?.code === 'store_stalled')
  release()
})

test('a snapshot that hangs holds up neither the application nor its store', async () => {
  const { th, dir, take } = open()
  const release = await holdUpWriters(await until(() => filesUnder(join(dir, 'snapshots'))[0]))
  await until(async () => (await status(dir, '--max-age-ms', '2500')).error === 'NO_INSTANCE')

  take()
  await th.flush()
  expect((await status(dir, '--max-age-ms', '2500')).error).toBe('NO_INSTANCE')

  release()
  await until(async () => (await status(dir)).counters?.['flagged.captured'] === 1)
})
