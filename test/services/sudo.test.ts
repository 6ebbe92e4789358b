// Root and an application's user share a store. Every process here really has that user's id.

import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { flaggedScent } from 'tracehound/testing'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { diskForStore } from '../../packages/core/src/store/files/store-disk.ts'
import {
  BIN,
  background,
  cli,
  filesUnder,
  filesWith,
  jsonLines,
  listed,
  ROOT,
  run,
  SAMPLES,
  saved,
  scratch,
  script,
  until,
  verified,
} from '../support/index.ts'
import {
  APP,
  directoryOf,
  foreignNames,
  installForEveryone,
  STRANGER,
  SUPERUSER,
} from '../support/other-user.ts'
import { startPostgres } from '../support/servers.mjs'

const isRoot = process.getuid() === 0
const STORED = { error: null, reasons: [] }
const SAMPLE_LOG = join(SAMPLES, 'modsecurity3-json.log')
const CURE = `chown -R ${APP.uid}:${APP.gid}`
const SECRET = 'only root may read this'

test.skipIf(isRoot)('these tests pass under sudo', { timeout: 600_000 }, async () => {
  const vitest = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--no-cache']
  const args = [...vitest, '--project', 'services', fileURLToPath(import.meta.url)]
  const { code, stdout, stderr } = await run('sudo', ['-n', process.execPath, ...args], {
    cwd: ROOT,
  })
  expect(code, stdout + stderr).toBe(0)
})

let users
beforeAll(() => {
  users = installForEveryone()
  return users.remove
})

/** Runs the application once, for one scent. */
async function runOnce(user, dir, id, options) {
  const app = users.startAs(user, dir, options)
  const result = await app.store(id)
  await app.stop()
  return result
}

async function usedStore(dir = directoryOf(APP), options = {}) {
  expect(await runOnce(APP, dir, 'one', options)).toEqual(STORED)
  const [log] = fs.readdirSync(join(dir, 'logs'))
  return { dir, log }
}

async function sudo(dir, ...args) {
  const { code, stderr } = await cli(dir, ...args)
  expect(code, `${args.join(' ')}: ${stderr}`).toBe(0)
  expect(foreignNames(dir), args.join(' ')).toEqual([])
}

/** A file of root's that nobody else may read, in a directory of the same kind. */
function rootsFile(content = SECRET) {
  const path = saved(content)
  fs.chmodSync(path, 0o600)
  return path
}

describe.runIf(isRoot)("root keeps the store's owner", () => {
  test.each(['stopped', 'running'])('in each command, with the application %s', async (state) => {
    const { dir } = await usedStore()
    const running = state === 'running' ? users.startAs(APP, dir) : undefined
    await running?.store('two')

    await sudo(dir, 'reveal', '--trace-id', 'one')
    await sudo(dir, 'export', '--out', join(scratch(), 'case.html'))
    await sudo(dir, 'hold', '--trace-id', 'one', '--reason', 'a case')
    await sudo(dir, 'hold', 'release', '--trace-id', 'one', '--reason', 'closed')
    await sudo(dir, 'key', 'rotate')
    await sudo(dir, 'erase', '--trace-id', 'one', '--yes', '--reason', 'asked')
    await sudo(dir, 'import', '--no-hounds', SAMPLE_LOG)
    await sudo(dir, 'history', 'clear')
    await sudo(dir, 'disk', 'clear', '--yes')

    if (running) expect(await running.store('three')).toEqual(STORED)
    await running?.stop()
    expect(await runOnce(APP, dir, 'four')).toEqual(STORED)
    expect((await users.cliAs(APP, dir, 'verify')).code).toBe(0)
  })

  test('in import --follow and in serve', async () => {
    const { dir } = await usedStore()
    const token = 'a-token-for-this-test'
    const env = { TRACEHOUND_COLLECTOR_TOKEN: token }
    const begin = (...args) => background(process.execPath, [BIN, ...args, '--dir', dir], { env })
    const follower = begin('import', '--follow', '--no-hounds', SAMPLE_LOG)
    const collector = begin('serve', '--port', '0')

    const [url] = await until(() => /http:\/\/127\.0\.0\.1:\d+/.exec(collector.output.stderr))
    const response = await fetch(`${url}/v1/scents`, {
      method: 'POST',
      body: JSON.stringify([flaggedScent()]),
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    })
    expect(response.ok).toBe(true)
    await until(() => filesUnder(dir).some((path) => path.includes('/follow/')))
    for (const { child, done } of [follower, collector]) await (child.kill('SIGTERM') && done)
    expect(foreignNames(dir)).toEqual([])
  })

  test('in ship and pull', async () => {
    const postgres = await startPostgres()
    onTestFinished(() => postgres.stop())
    const { dir } = await usedStore()
    await sudo(dir, 'migrate', '--to', postgres.url())
    await sudo(dir, 'ship', '--to', postgres.url())
    expect(fs.readdirSync(join(dir, 'shipped'))).toHaveLength(1)

    const copy = directoryOf(APP)
    await sudo(copy, 'pull', '--from', postgres.url())
    await sudo(copy, 'pull', '--from', postgres.url())
    expect((await users.cliAs(APP, copy, 'inspect', '--trace-id', 'one')).code).toBe(0)
  })

  test('in the store that records accesses, and in a key file outside the store', async () => {
    const keyFile = join(directoryOf(SUPERUSER, 0o755), 'key')
    fs.writeFileSync(keyFile, (await cli('.', 'key', 'generate')).stdout, { mode: 0o640 })
    fs.chownSync(keyFile, 0, APP.gid)
    const { dir } = await usedStore(directoryOf(APP), { keyFile })

    await sudo(dir, 'reveal', '--trace-id', 'one')
    await verified(join(dir, 'access'))

    const before = fs.readFileSync(keyFile, 'utf8')
    await sudo(dir, 'key', 'rotate', '--key-file', keyFile)
    expect(fs.readFileSync(keyFile, 'utf8')).not.toBe(before)
    expect(fs.statSync(keyFile)).toMatchObject({ uid: 0, gid: APP.gid, mode: 0o100640 })
    expect(await runOnce(APP, dir, 'two', { keyFile })).toEqual(STORED)
  })

  test.each([
    ['an empty directory made for it', async () => directoryOf(APP)],
    ['a volume that anyone may write to', async () => (await usedStore(volume())).dir],
  ])('when the application is once run as root in %s', async (_, make) => {
    const dir = await make()
    expect(await runOnce(SUPERUSER, dir, 'as-root')).toEqual(STORED)
    expect(foreignNames(dir)).toEqual([])
    expect(await runOnce(APP, dir, 'two')).toEqual(STORED)
    expect(fs.readdirSync(join(dir, 'logs'))).toHaveLength(1)
  })

  const volume = () => directoryOf(SUPERUSER, 0o777)

  test("from the moment that a name appears, so a watcher never sees one of root's", async () => {
    const { dir } = await usedStore()
    const folder = join(dir, 'inbox')
    const disk = diskForStore(dir)
    disk.makeDirectory(folder)
    const watcher = script(`import { lstatSync, writeSync } from 'node:fs'
      writeSync(1, 'ready ')
      for (let at = 0; at < 400; ) {
        const stats = lstatSync('${folder}/' + at, { throwIfNoEntry: false })
        if (stats?.uid === 0) writeSync(1, 'root ')
        if (stats) at++
      }`)
    await until(() => watcher.output.stdout)
    for (let at = 0; at < 400; at += 2) {
      disk.makeDirectory(join(folder, `${at}`))
      disk.close(disk.open(join(folder, `${at + 1}`), 'create'))
    }
    expect((await watcher.done).stdout).toBe('ready ')
    expect(() => disk.open(join(folder, '1'), 'create')).toThrow(/EEXIST.*inbox\/1/)
    expect(fs.readdirSync(join(dir, 'tmp'))).toEqual([])
  })

  test("but a store that root has started stays root's, wherever it lies", async () => {
    const dir = join(directoryOf(APP), 'store')
    await runOnce(SUPERUSER, dir, 'one')
    fs.chownSync(dir, APP.uid, APP.gid)
    await runOnce(SUPERUSER, dir, 'two')
    expect(filesUnder(dir).filter((path) => fs.statSync(path).uid !== 0)).toEqual([])
  })
})

describe.runIf(isRoot)('root that cannot give files away', () => {
  const withoutChown = (dir, ...args) =>
    run('setpriv', ['--bounding-set=-chown', process.execPath, BIN, ...args, '--dir', dir])
  const contentOf = (dir) =>
    fs.readdirSync(dir, { recursive: true }).concat(filesUnder(dir).map(textOf))
  const textOf = (path) => fs.readFileSync(path, 'latin1')

  test.each([
    ['reveal', '--trace-id', 'one'],
    ['hold', '--trace-id', 'one', '--reason', 'a case'],
    ['key', 'rotate'],
    ['import', '--no-hounds', SAMPLE_LOG],
  ])('is told so by %s, which changes nothing', async (...args) => {
    const { dir } = await usedStore()
    const before = contentOf(dir)
    const { code, stderr } = await withoutChown(dir, ...args)
    expect([code, stderr]).toEqual([2, expect.stringContaining(`sudo -u '#${APP.uid}'`)])
    expect(contentOf(dir)).toEqual(before)
  })

  test('starts a store of its own in an empty directory that anyone may write to', async () => {
    const dir = directoryOf(APP, 0o777)
    expect((await withoutChown(dir, 'import', '--no-hounds', SAMPLE_LOG)).code).toBe(0)
    await verified(dir)
  })
})

describe.runIf(isRoot)('root does not go through a link in the store', () => {
  test.each(['tmp', 'locks', 'access'])('that stands for %s/', async (folder) => {
    const { dir } = await usedStore()
    const victim = rootsFile()
    fs.utimesSync(victim, 0, 0)
    fs.rmSync(join(dir, folder), { recursive: true, force: true })
    fs.symlinkSync(dirname(victim), join(dir, folder))
    if (folder === 'access') fs.rmSync(join(dir, 'key'))

    const { code, stderr } = await cli(dir, 'reveal', '--trace-id', 'one')
    expect([code, stderr]).toEqual([2, expect.stringContaining(`${folder} is a symbolic link`)])
    expect(fs.readdirSync(dirname(victim))).toEqual(['file'])
  })

  test.each([
    ['symbolic', fs.symlinkSync],
    ['hard', fs.linkSync],
  ])('that is %s and stands for a vault file', async (kind, link) => {
    const { dir, log } = await usedStore()
    const [vaultFile] = filesUnder(join(dir, 'logs', log, 'vault'))
    // Recovery would copy what lies past the checkpoint into the store, and then cut it off.
    const content = Buffer.concat([fs.readFileSync(vaultFile), Buffer.from(SECRET)])
    const victim = rootsFile(content)
    fs.rmSync(vaultFile)
    link(victim, vaultFile)

    const { code, stderr } = await cli(dir, 'disk', 'clear', '--yes')
    expect([code, stderr]).toEqual([2, expect.stringContaining(`is a ${kind} link`)])
    expect(() => diskForStore(dir).open(vaultFile, 'write')).toThrow(`is a ${kind} link`)
    expect([fs.readFileSync(victim), fs.statSync(victim).uid]).toEqual([content, 0])
    expect(filesWith(dir, SECRET)).toEqual([vaultFile])
  })

  test.each([0o600, 0o644])("to root's own key, whose mode is %i", async (mode) => {
    const { dir } = await usedStore()
    const key = (await cli('.', 'key', 'generate')).stdout
    const victim = rootsFile(key)
    fs.chmodSync(victim, mode)
    fs.rmSync(join(dir, 'key'))
    fs.symlinkSync(victim, join(dir, 'key'))

    const { code, stderr } = await cli(dir, 'key', 'rotate')
    expect([code, stderr]).toEqual([2, expect.stringContaining('is a symbolic link')])
    expect(fs.readFileSync(victim, 'utf8')).toBe(key)
  })

  test('that takes the place of a directory while root is at work', async () => {
    const { dir } = await usedStore()
    const outside = dirname(rootsFile())
    const folder = join(dir, 'inbox')
    const disk = diskForStore(dir)
    disk.makeDirectory(`${folder}.real`)
    fs.symlinkSync(outside, `${folder}.link`)
    const swapper = script(`import { renameSync } from 'node:fs'
      for (;;) for (const end of ['.real', '.link']) {
        renameSync('${folder}' + end, '${folder}')
        renameSync('${folder}', '${folder}' + end)
      }`)

    const seen = { written: 0, refused: 0 }
    await until(() => {
      for (let round = 0; round < 200; round++) {
        try {
          disk.remove(join(folder, 'file'))
          disk.close(disk.open(join(folder, 'file'), 'create'))
          seen.written++
        } catch (error) {
          if (error.code === 'ELOOP') seen.refused++
        }
      }
      return seen.written > 200 && seen.refused > 200
    }, 60_000)
    await (swapper.child.kill('SIGKILL') && swapper.done)
    expect(filesWith(outside, SECRET)).toEqual([join(outside, 'file')])
  })

  test("but it follows one to the owner's key, and erases beside a backup of links", async () => {
    const { dir } = await usedStore()
    const keyFile = join(directoryOf(APP), 'key')
    fs.renameSync(join(dir, 'key'), keyFile)
    fs.symlinkSync(keyFile, join(dir, 'key'))
    fs.lchownSync(join(dir, 'key'), APP.uid, APP.gid)
    await run('cp', ['-al', join(dir, 'logs'), scratch()])

    await sudo(dir, 'key', 'rotate')
    await sudo(dir, 'erase', '--trace-id', 'one', '--yes', '--reason', 'asked')
    expect([
      fs.lstatSync(join(dir, 'key')).isSymbolicLink(),
      foreignNames(dirname(keyFile)),
    ]).toEqual([true, []])
  })
})

describe.runIf(isRoot)("a store in which an earlier release left root's files", () => {
  /** Makes the path root's, as a directory if nothing is there. */
  async function leftByRoot(name) {
    const { dir, log } = await usedStore()
    const path = join(dir, name.replace('LOG', log))
    fs.mkdirSync(fs.existsSync(path) ? dir : path, { recursive: true, mode: 0o700 })
    await run('chown', ['-R', `${APP.uid}:${APP.gid}`, dir])
    await run('chown', ['-R', '0:0', path])
    return { dir, log, path }
  }

  test.each([
    ['logs/LOG', 'log_inaccessible'],
    ['logs/LOG/checkpoint', 'log_inaccessible'],
    ['logs/LOG/vault', 'log_inaccessible'],
    ['locks/LOG/1', 'log_inaccessible'],
    ['locks', 'file_inaccessible'],
    ['tmp', 'file_inaccessible'],
    ['inbox', 'file_inaccessible'],
    ['shipped', 'file_inaccessible'],
    ['aside', 'file_inaccessible'],
    // Without this folder, the check for damage cannot tell which logs are the store's own.
    ['pulled', 'file_inaccessible', 'check_failed'],
  ])("stores although %s is root's, and health names the cure", async (name, ...codes) => {
    const { dir, path } = await leftByRoot(name)
    const app = users.startAs(APP, dir, { vault: { maxAgeMs: 1e9 } })
    expect((await app.store('two')).error).toBeNull()
    const { error, reasons } = await app.store('three')
    await app.stop()
    const message = expect.stringMatching(new RegExp(`${path}.*${CURE} ${dir}`))
    const expected = codes.map((code) => ({ code, level: 'degraded', message }))
    expect([error, reasons]).toMatchObject([null, expected])

    await run('chown', ['-R', `${APP.uid}:${APP.gid}`, dir])
    expect(await runOnce(APP, dir, 'four')).toEqual(STORED)
    expect(await listed(dir)).toHaveLength(4)
  })

  test("cannot store if the key is root's, and names the cure", async () => {
    const { dir, path } = await leftByRoot('key')
    expect((await runOnce(APP, dir, 'two')).error).toMatch(new RegExp(`${path}.*${CURE}`))
  })

  test("tells a reader of the log that is root's, and goes on with the others", async () => {
    const { dir, log } = await leftByRoot('logs/LOG')
    const asOwner = (...args) => users.cliAs(APP, dir, ...args)
    const named = expect.stringMatching(new RegExp(`log ${log}.*cannot be opened.*${CURE}`))
    // No log tells whether the store is encrypted.
    const input = join(directoryOf(APP), 'audit.log')
    fs.copyFileSync(SAMPLE_LOG, input)
    expect((await asOwner('import', '--no-hounds', input)).stderr).toContain(`EACCES`)
    expect(fs.readdirSync(join(dir, 'logs'))).toEqual([log])
    await runOnce(APP, dir, 'two')

    const [hidden, listing] = [
      await asOwner('inspect', '--trace-id', 'one'),
      await asOwner('inspect'),
    ]
    expect(hidden).toMatchObject({ code: 1, stderr: named })
    expect(listing).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('two'),
      stderr: named,
    })
    expect(await asOwner('reveal', '--trace-id', 'two')).toMatchObject({ code: 1, stdout: '"two"' })
    const { ok, captured, problems } = JSON.parse((await asOwner('verify', '--json')).stdout)
    expect([ok, captured, problems]).toMatchObject([false, 1, [{ log }]])
    const { code, stdout } = await asOwner('checkpoint', '--json')
    expect([code, jsonLines(stdout).length]).toEqual([2, 1])
  })

  test("ships the other logs, and names the one that is root's", async () => {
    const postgres = await startPostgres()
    onTestFinished(() => postgres.stop())
    const { dir, log } = await leftByRoot('logs/LOG')
    await runOnce(APP, dir, 'two')
    fs.mkdirSync(join(dir, 'shipped'))
    fs.chownSync(join(dir, 'shipped'), APP.uid, APP.gid)
    fs.writeFileSync(join(dir, 'shipped', log), '0', { mode: 0o600 })

    expect(await users.cliAs(APP, dir, 'ship', '--to', postgres.url())).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('of 1 log.'),
      stderr: expect.stringMatching(new RegExp(`${log}.*cannot be opened`)),
    })
  })

  test("lets root erase from a log that is root's", async () => {
    const { dir } = await leftByRoot('logs/LOG')
    const { code } = await cli(dir, 'erase', '--trace-id', 'one', '--yes', '--reason', 'asked')
    expect([code, (await listed(dir, '--all'))[0].state]).toEqual([0, 'erased'])
  })
})

test.runIf(isRoot).each([0o700, 0o777])(
  'an unrelated user is told whom to run as, and changes nothing, in a directory of mode %i',
  async (mode) => {
    const { dir } = await usedStore(directoryOf(APP, mode))
    const before = fs.readdirSync(dir, { recursive: true })
    for (const args of [['inspect'], ['verify'], ['key', 'rotate'], ['disk', 'clear', '--yes']]) {
      expect(await users.cliAs(STRANGER, dir, ...args)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining("run this as the store's owner"),
      })
    }
    expect((await runOnce(STRANGER, dir, 'two')).error).toContain('EACCES')
    expect(fs.readdirSync(dir, { recursive: true })).toEqual(before)
  },
)
