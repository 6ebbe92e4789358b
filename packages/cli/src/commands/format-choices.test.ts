// A declaration may not import the code that it describes, so it repeats the names of the formats.

import { FORMAT_NAMES } from '@tracehound/adapters/logs'
import { expect, test } from 'vitest'
import { EXPORT_FORMATS } from '../exports/formats.js'
import { exportCommand } from './export/command.js'
import { importCommand } from './import/command.js'

test('import --format offers every log format', () => {
  expect(importCommand.flags.format.choices).toEqual(FORMAT_NAMES)
})

test('export --format offers the case file and every other format', () => {
  const formats = ['html', ...Object.keys(EXPORT_FORMATS)]
  expect(exportCommand.flags.format.choices.toSorted()).toEqual(formats.toSorted())
})
