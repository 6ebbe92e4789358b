// Other projects' detector logs, from the shared folder. The expected counts are model-labelled.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cli, jsonLines, SHARED, saved, scratch, verified } from '../support/index.ts'
import { SAVED_FORMS } from '../support/saved-forms.ts'

function recordsIn(text) {
  try {
    return [JSON.parse(text)].flat()
  } catch {
    return jsonLines(text)
  }
}

test.each([
  ['aws-waf/awsdocs-json-body.json', 1, 1],
  ['aws-waf/awsdocs-rule-group.json', 1, 1],
  ['aws-waf/awsdocs-sqli-block.json', 1, 1],
  ['aws-waf/awsdocs-sqli-count.json', 1, 1],
  ['aws-waf/awsdocs-captcha-missing.json', 0, 1],
  ['aws-waf/awsdocs-captcha-valid.json', 0, 1],
  ['aws-waf/otel-valid_log.json', 0, 1],
  ['suricata/crowdsec-hub-suricata-eve-detect.log', 4, 4],
  ['suricata/crowdsec-hub-suricata-logs-evelog.log', 4, 8],
  ['suricata/suricata-verify-fileinfo-eve.json', 0, 1],
  ['crowdsec/elastic-http-probing-first2.log', 2, 2],
])('%s has %i flagged of %i, however it is saved', async (name, flagged, read) => {
  const [dir, path] = [scratch(), join(SHARED, 'samples', name)]
  const first = await cli(dir, 'import', '--json', '--no-hounds', path)
  expect(first).toMatchObject({ code: 0, json: { read, notFlagged: read - flagged, rejected: 0 } })
  const files = Object.values(SAVED_FORMS).map((form) =>
    saved(form(recordsIn(readFileSync(path, 'utf8')))),
  )
  expect((await cli(dir, 'import', '--json', '--no-hounds', ...files)).json).toEqual({
    read: read * files.length,
    captured: 0,
    duplicates: flagged * files.length,
    notFlagged: (read - flagged) * files.length,
    rejected: 0,
  })
  const { captured, sightings } = await verified(dir)
  expect(captured + sightings).toBe(flagged)
})

test.each(['sample', 'ssh-bf', 'minibulk+simul'])(
  'the CrowdSec alert %s is not HTTP, and is kept as a record',
  async (name) => {
    const dir = scratch()
    await cli(
      dir,
      'import',
      '--no-hounds',
      join(SHARED, `samples/crowdsec/crowdsec-alert_${name}.json`),
    )
    expect(
      new Set((await cli(dir, 'inspect', '--json')).lines.map(({ format }) => format)),
    ).toEqual(new Set(['record']))
  },
)
