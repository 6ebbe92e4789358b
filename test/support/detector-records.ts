// Made-up records in each detector's format: for each, one that is flagged and one that is not.

const time = Date.UTC(2026, 5, 1, 12)
const aws = (more) => ({
  timestamp: time,
  webaclId: 'acl',
  terminatingRuleId: 'Default_Action',
  action: 'ALLOW',
  httpRequest: {
    clientIp: '203.0.113.1',
    httpMethod: 'GET',
    uri: '/é',
    args: 'id=1',
    httpVersion: 'HTTP/1.1',
    requestId: 'r1',
    headers: [{ name: 'Cookie', value: 'planted-secret' }],
  },
  ...more,
})
const cloudflare = (Action) => ({
  Action,
  Datetime: time * 1e6,
  ClientIP: '203.0.113.2',
  RayID: 'ray',
  RuleID: 'cf1',
  Source: 'ratelimit',
  ClientRequestMethod: 'GET',
  ClientRequestHost: 'a.example',
  ClientRequestPath: '/',
  ClientRequestQuery: '?a',
})
const coraza = (messages) => ({
  transaction: {
    timestamp: '2026/06/01 12:00:00',
    id: 'tx',
    client_ip: '203.0.113.4',
    request: {
      method: 'POST',
      uri: '/',
      protocol: 'HTTP/1.1',
      headers: { 'x-tag': ['a', 'b'] },
      body: 'q=1',
    },
  },
  messages,
})
const crowdsec = (scenario) => ({
  scenario,
  start_at: '2026-06-01T12:00:00Z',
  source: { ip: '203.0.113.5' },
  decisions: [{ type: 'ban' }],
  events: null,
})
const scent = (threat) => ({
  timestamp: time,
  source: { ip: '203.0.113.6' },
  payload: { b: 'é', a: 1 },
  threat,
})

export const TIME = time
export const RECORDS = [
  aws({
    ruleGroupList: [
      {
        nonTerminatingMatchingRules: [{ ruleId: 'SQLi_QUERY', action: 'COUNT' }],
        excludedRules: null,
      },
    ],
  }),
  aws({ action: 'CAPTCHA' }),
  cloudflare('managedChallenge'),
  cloudflare('managedChallengeBypassed'),
  {
    timestamp: '2026-06-01T14:00:00.000001+0200',
    event_type: 'alert',
    direction: 'to_client',
    src_ip: '10.0.0.1',
    flow: { src_ip: '203.0.113.3' },
    alert: { signature_id: 7, severity: 1, category: 'A Network Trojan was detected' },
  },
  { event_type: 'flow' },
  coraza([{ data: { id: 941100, severity: 2, tags: ['attack-xss'] } }]),
  coraza(undefined),
  crowdsec('crowdsecurity/ssh-bf'),
  crowdsec("manual 'ban' from 'localhost'"),
  scent({ category: 'spam', severity: 'low', provider: 'own', ruleIds: ['s1'] }),
  scent(undefined),
]
