// Tracehound beside other people's programs: promtool, age and a real terminal.

import { join } from 'node:path'
import { tracehound } from 'tracehound/fetch'
import { presets } from 'tracehound/rules'
import { expect, test } from 'vitest'
import {
  BIN,
  background,
  cli,
  filesUnder,
  listed,
  open,
  run,
  scratch,
  until,
  watched,
} from '../support/index.ts'
import { terminal } from '../support/terminal.ts'

test('promtool accepts the metrics', async () => {
  const { th } = open({ houndPool: {}, rateLimit: {} })
  tracehound({ agent: th.agent, signals: [presets.login()] })
  th.agent.intercept({})
  expect(th.metrics()).toContain('tracehound_faults_total{code="intercept_errors"} 1')
  expect(await run('promtool', ['check', 'metrics'], { input: th.metrics() })).toMatchObject({
    code: 0,
    stdout: '',
    stderr: '',
  })
})

test('keys from age-keygen work, for each of two recipients', async () => {
  const files = [join(scratch(), 'a'), join(scratch(), 'b')]
  const recipients = []
  for (const file of files)
    recipients.push(/age1\w+/.exec((await run('age-keygen', ['-o', file])).stderr)[0])
  const { th, dir, take } = open({ store: { recipients } })
  const id = take({ payload: 'secret' })
  th.shutdown()
  for (const file of files)
    expect((await cli(dir, 'reveal', '--trace-id', id, '--identity', file)).stdout).toBe('"secret"')
})

test('in a terminal of 80 columns: watch draws and restores it, reveal escapes, and disk clear asks', async () => {
  const { th, dir, take, env: snapshotEnv } = watched({ snapshot: { intervalMs: 100 } })
  const { tmux, shows, enter } = await terminal({ ...snapshotEnv, TRACEHOUND_DIR: dir })

  await enter(`echo before; ${process.execPath} ${BIN} watch --interval-ms 100; echo "exit $?"`)
  await shows(/healthy[\s\S]*q quits/)
  const id = take({ ingressBytes: Buffer.from('\x1b[2Jtext\xff', 'latin1') })
  await shows(/captured +1 .*█[\s\S]*quarantine +█░+ +0% {2}1 of 10,000/)
  await tmux('send-keys', 'q')
  await shows(/^before\nexit 0$/m)
  expect(await tmux('display', '-p', '#{alternate_on} #{cursor_flag}')).toBe('0 1\n')

  await th.flush()
  await enter(`${process.execPath} ${BIN} reveal --trace-id ${id}`)
  await shows(/\\x1b\[2Jtext\\xff/)
  await enter(`${process.execPath} ${BIN} disk clear`)
  await shows(/y\/N/)
  await tmux('send-keys', 'n', 'Enter')
  await shows(/nothing was changed/)
  expect(await listed(dir)).toHaveLength(1)
})

test('a disk that does not answer shows in status, while the application goes on', async () => {
  const { th, dir, take, status } = watched({ snapshot: { intervalMs: 100 } })
  // A read lease (F_SETLEASE) on the test's own chain file makes the kernel hold up whoever opens
  // it to write. It is granted only between commits.
  const lease = `$| = 1; $SIG{IO} = "IGNORE"; open F, "<", shift;
    until (fcntl F, 1024, 0) { $!{EAGAIN} or die $! } print "held"; sleep 60`
  const holder = background('perl', [
    '-e',
    lease,
    filesUnder(dir).find((path) => path.includes('chain')),
  ])
  await until(() => holder.output.stdout)
  await until(async () => take() && (await status()).json.reasons[0]?.code === 'store_stalled')
  holder.child.kill('SIGKILL')
  await th.flush()
  expect([th.snapshot().health, (await listed(dir)).length]).toEqual([
    'healthy',
    th.agent.getStats().flagged,
  ])
})
