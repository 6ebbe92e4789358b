// A shell in a real terminal of 80 by 24, through tmux.

import { join } from 'node:path'
import { expect, onTestFinished, vi } from 'vitest'
import { run, scratch } from './index.ts'

export async function terminal(env) {
  const server = ['-u', '-S', join(scratch(), 'tmux'), '-f', '/dev/null']
  const tmux = async (...args) => {
    const { code, stdout, stderr } = await run('tmux', [...server, ...args], {
      env: { ...env, LANG: 'C.UTF-8' },
    })
    expect(code, stderr).toBe(0)
    return stdout
  }
  await tmux('new-session', '-d', '-x', '80', '-y', '24', 'env', 'PS1=ready> ', 'sh')
  onTestFinished(() => tmux('kill-server'))

  /** Waits until the screen matches. A failure prints the screen, with wrapped lines joined. */
  const shows = (pattern) =>
    vi.waitFor(
      async () => {
        const screen = (await tmux('capture-pane', '-p', '-J')).replace(/ +$/gm, '')
        expect(screen, screen).toMatch(pattern)
      },
      { timeout: 20_000, interval: 25 },
    )
  /**
   * Runs a command at the next prompt. Keys typed sooner would be echoed ahead of it, or go to the
   * last program.
   */
  const enter = async (command) => {
    await shows(/ready>\s*$/)
    await tmux('send-keys', command, 'Enter')
  }
  return { tmux, shows, enter }
}
