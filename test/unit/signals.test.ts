import { awsWaf, cloudflare, fastly, headerMapping } from 'tracehound/signals'
import { expect, test } from 'vitest'
import { guardedApp } from '../support/guarded-app.ts'
import { filesWith } from '../support/index.ts'

const trustedPeers = ['127.0.0.0/8']
const secret = { header: 'X-Edge-Secret', value: 'a-secret-of-the-edge' }

test.each([
  [
    'cloudflare',
    () => cloudflare({ trustedPeers, botScoreAtMost: 29 }),
    { 'cf-bot-score': '29', 'cf-ray': 'ray' },
    { category: 'bot', score: 29, requestId: 'ray' },
    [
      { 'cf-bot-score': '30' },
      { 'cf-bot-score': '0' },
      { 'cf-bot-score': '' },
      { 'cf-bot-score': '1', 'cf-verified-bot': 'true' },
      { 'malicious-uploads-detection': '1' },
    ],
  ],
  [
    'cloudflare',
    () => cloudflare({ trustedPeers, attackScore: { header: 'X-Score', atMost: 50 } }),
    { 'x-score': '20' },
    { category: 'injection', severity: 'high' },
    [{ 'x-score': '51' }, { 'x-score': '100' }],
  ],
  [
    'cloudflare',
    () => cloudflare({ trustedPeers, maliciousUploads: true }),
    { 'malicious-uploads-detection': '1' },
    { category: 'malware' },
    [{ 'malicious-uploads-detection': '2' }],
  ],
  [
    'cloudflare',
    () => cloudflare({ trustedPeers, leakedCredentials: true }),
    { 'exposed-credential-check': '4' },
    { category: 'credentials' },
    [{ 'exposed-credential-check': '0' }],
  ],
  [
    'aws-waf',
    () =>
      awsWaf({
        trustedPeers,
        rules: [{ header: 'sqli', equals: ['true'], category: 'injection' }],
      }),
    { 'x-amzn-waf-sqli': 'True' },
    { ruleIds: ['x-amzn-waf-sqli'] },
    [{ 'x-amzn-waf-sqli': 'false' }, { sqli: 'true' }],
  ],
  [
    'fastly-ngwaf',
    () => fastly({ trustedPeers }),
    { 'x-sigsci-tags': 'NOUA,XSS, SQLI' },
    { category: 'injection', ruleIds: ['SQLI', 'XSS'] },
    [{ 'x-sigsci-tags': 'NOUA,TORNODE', 'x-sigsci-agentresponse': '200' }],
  ],
  [
    'fastly-ngwaf',
    () => fastly({ trustedPeers, tags: { 'site.fraud': { severity: 'critical' } } }),
    { 'x-sigsci-agentresponse': '406' },
    { category: 'unknown' },
    [{ 'x-sigsci-tags': 'SQLI' }],
  ],
  [
    'haproxy',
    () =>
      headerMapping({
        trustedPeers,
        provider: 'haproxy',
        rules: [{ header: 'X-Risk', atLeast: 5, ruleIdsHeader: 'X-Rules' }],
      }),
    { 'x-risk': '5' },
    { score: 5 },
    [{ 'x-risk': '4.9' }, { 'x-risk': 'high' }],
  ],
])(
  '%s: a verdict becomes evidence with its provenance, and anything less passes',
  async (provider, create, verdict, expected, harmless) => {
    const { statuses, evidence } = await guardedApp(create())
    expect(await statuses([verdict, {}, ...harmless])).toEqual([
      403,
      200,
      ...harmless.map(() => 200),
    ])
    const [header, value] = Object.entries(verdict)[0]
    expect(await evidence()).toMatchObject([
      { provider, ...expected, provenance: { mapping: `${provider}-headers/1`, [header]: value } },
    ])
  },
)

test('a claim from an untrusted peer, or with a wrong secret, is counted and ignored', async () => {
  const claim = { 'x-sigsci-tags': 'SQLI' }
  const byPeer = await guardedApp(fastly({ trustedPeers: ['192.0.2.0/24'] }))
  expect(await byPeer.send(claim)).toBe(200)
  const { statuses, th, dir, evidence } = await guardedApp(fastly({ secret }), {
    redactHeaders: [],
  })
  expect(
    await statuses([
      claim,
      { ...claim, [secret.header]: 'wrong' },
      { ...claim, [secret.header]: secret.value },
    ]),
  ).toEqual([200, 200, 403])
  expect(
    [byPeer.th, th].map((each) => each.snapshot().counters['untrusted_claims.fastly-ngwaf']),
  ).toEqual([1, 2])
  expect([
    (await evidence()).length,
    filesWith(dir, secret.value),
    filesWith(dir, 'Secret: [redacted 20 bytes]').length,
  ]).toEqual([1, [], 1])
})

test('a source needs something to trust, and a threshold', () => {
  expect(() => fastly({})).toThrow('trustedPeers or secret')
  expect(() => cloudflare({ secret })).toThrow('botScoreAtMost')
  expect(() => fastly({ trustedPeers: ['10.0.0.0/33'] })).toThrow('fastly.trustedPeers[0]')
})
