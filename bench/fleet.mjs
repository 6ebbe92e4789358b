// Redis and PostgreSQL, which this starts on loopback with their default settings.

import { admittedByFour } from '../test/support/four-processes.mjs'
import { startPostgres, startRedis } from '../test/support/servers.mjs'
import { BIN, median, node, number, result } from './measure.mjs'
import { storeOfAMillion } from './million.mjs'

const redis = await startRedis()
const { admitted, offered, bound } = await admittedByFour(
  redis.port,
  { maxRequests: 1000 },
  1000,
).finally(redis.stop)
result(
  'four processes, one limit of 1,000',
  `${admitted} of ${offered} requests admitted`,
  `at most ${bound}`,
  admitted <= bound,
)

const { dir, samples, captured } = await storeOfAMillion()
const postgres = await startPostgres()
try {
  const url = postgres.url()
  const { seconds } = await node([BIN, 'ship', '--to', url, '--dir', dir])
  result(
    'shipping',
    `${number(captured / seconds)} captures a second`,
    '10,000 or more',
    captured / seconds >= 10_000,
  )
  const [{ bytes }] = await postgres.query(
    url,
    "SELECT pg_total_relation_size('tracehound.entries') AS bytes",
  )
  result('archive size', `${number(bytes / captured)} bytes a capture`)
  const start = performance.now()
  await postgres.query(
    url,
    // `left(n::text, 0)` is empty, but it makes each row's argument depend on `n`.
    'SELECT tracehound.signer_of(checkpoint || left(n::text, 0), key) ' +
      'FROM tracehound.logs, generate_series(1, 100) AS n',
  )
  result("checking one checkpoint's signature", `${number((performance.now() - start) / 100)} ms`)

  // Query plans change once the table has statistics, which autovacuum would soon gather.
  await postgres.query(url, 'ANALYZE')
  const inspect = async (flag, value) => {
    const { seconds, stdout } = await node([
      BIN,
      'inspect',
      '--json',
      '--archive',
      url,
      flag,
      value,
    ])
    return { ms: seconds * 1000, found: stdout.split('\n').length - 1 }
  }

  // A migration with nothing to do measures the cost of starting and connecting.
  const startUpsMs = []
  const searches = { 'trace id': [], address: [] }
  for (const { id, source } of samples.slice(40, 55)) {
    const migration = await node([BIN, 'migrate', '--to', url])
    startUpsMs.push(migration.seconds * 1000)
    searches['trace id'].push(await inspect('--trace-id', id))
    searches.address.push(await inspect('--ip', source.ip))
  }

  const startUp = median(startUpsMs)
  for (const [name, runs] of Object.entries(searches)) {
    const ms = median(runs.map((run) => run.ms))
    result(
      `search by ${name}, ${runs[0].found} found`,
      `${number(ms)} ms for the whole command, ` +
        `of which ${number(startUp)} ms is starting and connecting`,
      'search under 100',
      ms - startUp < 100,
    )
  }
} finally {
  await postgres.stop()
}
