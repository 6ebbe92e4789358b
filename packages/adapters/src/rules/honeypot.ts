// The rule that sets traps: paths and form fields that no real user touches.

import { badOption, textListOption } from '@tracehound/core/adapter'
import { pathMatcher, pathOf } from '../http/paths.js'
import type { Signal } from '../http/signal.js'
import { bodyField } from './body-field.js'
import { defineRule, type Match, type RuleOptions } from './rule.js'

/**
 * Flags requests that ask for a trap path, or fill in a trap field. It needs `paths`, `fields` or
 * both. By default a match has the category `honeypot` and the severity `high`.
 *
 * @example
 * ```ts
 * import { honeypot } from 'tracehound/rules'
 *
 * export const oldAdmin = honeypot({ name: 'old-admin', paths: ['/admin-old/*', '/backup.zip'] })
 * ```
 */
export function honeypot(
  options: RuleOptions & {
    /**
     * Paths that the application does not serve, such as `/backup.zip` or `/admin-old/*`. They
     * match in any letter case, and however they are escaped. Without it, no path is a trap.
     */
    paths?: readonly string[]
    /**
     * Form fields that are hidden from people, so that only a program fills them in. They are read
     * from the parsed body, which needs `afterParser: true`. Without it, the body is not read.
     */
    fields?: readonly string[]
  },
): Signal {
  if (options?.paths === undefined && options?.fields === undefined) {
    throw badOption('honeypot: paths or fields', 'given')
  }
  const paths = pathMatcher('honeypot.paths', textListOption('honeypot.paths', options.paths, []))
  const fields = textListOption('honeypot.fields', options.fields, [])

  return defineRule(options, {
    kind: 'honeypot',
    optionNames: ['paths', 'fields'],
    category: 'honeypot',
    severity: 'high',
    needsBody: fields.length > 0,
    test(request): Match {
      if (paths.test(pathOf(request.url))) return { trap: 'path' }

      const field = fields.find((name) => isFilled(bodyField(request.body, name)))
      return field === undefined ? false : { trap: 'field', field }
    },
  })
}

function isFilled(value: unknown): boolean {
  return value !== undefined && value !== null && value !== ''
}
