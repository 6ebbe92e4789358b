// Starts a benchmark server, and loads it over keep-alive connections with no pipelining.

import { fork } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:net'

const CONNECTIONS = 32

export async function startServer(framework, mode) {
  const child = fork(new URL('server.mjs', import.meta.url), [framework, mode])
  const [port] = await once(child, 'message')
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1').setNoDelay())
  return {
    stop: () => sockets.map((socket) => socket.destroy()) && child.disconnect(),
    report: async () => child.send('report') && (await once(child, 'message'))[0],
    /** Resolves to answers a second. Each must have the expected status. */
    async load(ms, request, status) {
      let answers = 0
      const start = performance.now()
      const drive = async (socket) => {
        socket.write(request())
        socket.on('data', (chunk) => {
          if (chunk.toString('latin1', 9, 12) !== status)
            throw new Error(`unexpected answer: ${chunk}`)
          answers++
          if (performance.now() - start < ms) socket.write(request())
          else socket.removeAllListeners('data').emit('rested')
        })
        await once(socket, 'rested')
      }
      await Promise.all(sockets.map(drive))
      return (answers * 1000) / (performance.now() - start)
    },
  }
}
