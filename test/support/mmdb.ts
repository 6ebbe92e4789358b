// Writes a small IPv4 MMDB file, for the fields that the country database in the tests lacks.

const control = (type, size) => Buffer.from(type < 8 ? [(type << 5) | size] : [size, type - 7])

function encode(value) {
  if (typeof value === 'string')
    return Buffer.concat([control(2, value.length), Buffer.from(value)])
  if (typeof value === 'boolean') return control(14, Number(value))
  if (typeof value === 'number')
    return Buffer.concat([control(6, 4), Buffer.from(value.toString(16).padStart(8, '0'), 'hex')])
  return Buffer.concat([
    control(7, Object.keys(value).length),
    ...Object.entries(value).flat().map(encode),
  ])
}

/** `networks` are pairs of a CIDR range and its record. */
export function mmdbOf(networks) {
  const nodes = [[]]
  const data = []
  for (const [cidr, record] of networks) {
    const [address, length] = cidr.split('/')
    const bits = [
      ...address
        .split('.')
        .map((octet) => Number(octet).toString(2).padStart(8, '0'))
        .join('')
        .slice(0, length),
    ]
    const last = bits.pop()
    let node = nodes[0]
    for (const bit of bits) {
      node[bit] ??= { node: nodes.push([]) - 1 }
      node = nodes[node[bit].node]
    }
    node[last] = { offset: Buffer.concat(data).length }
    data.push(encode(record))
  }
  const tree = Buffer.alloc(nodes.length * 8 + 16)
  for (const [at, node] of nodes.entries())
    for (const bit of [0, 1])
      tree.writeUInt32BE(
        node[bit]?.node ?? nodes.length + (node[bit] ? 16 + node[bit].offset : 0),
        at * 8 + bit * 4,
      )
  const metadata = {
    binary_format_major_version: 2,
    binary_format_minor_version: 0,
    build_epoch: 1,
    database_type: 'test',
    ip_version: 4,
    node_count: nodes.length,
    record_size: 32,
  }
  return Buffer.concat([
    tree,
    ...data,
    Buffer.from('\xab\xcd\xefMaxMind.com', 'latin1'),
    encode(metadata),
  ])
}
