// Faults of release 0.1.0, as patches to today's source, to show that the simulation can fail.
// `rule` is the disagreement that each must cause. `alsoBreaks` may end a year before it gets
// there.

const SIGHTING_OF_ANY_FILE = {
  file: 'store/thread/open-files.ts',
  from: 'repeated: number): number | undefined {',
  to: 'repeated: number): number | undefined { return repeated;',
}

export const FAULTS = {
  quarantine: {
    description: 'a full quarantine sheds lower severities',
    rule: 'shed_with_room',
    alsoBreaks: [],
    patches: [
      {
        file: 'quarantine/quarantine.ts',
        from: 'if (this.limits.isCache) return size <= this.limits.maxBytes',
        to: '',
      },
      {
        file: 'quarantine/quarantine.ts',
        from: 'isCache ? RESERVED_SHARE : 0',
        to: '0',
      },
      {
        file: 'agent/agent.ts',
        from: 'if (writeQueue.hasRoom(rank, evidence.length))',
        to: `const fits = quarantine.find(signature) || quarantine.admits(rank, evidence.length)
          if (fits && writeQueue.hasRoom(rank, evidence.length))`,
      },
    ],
  },
  repeat: {
    description: "a repeat's bytes go with a capture of any age and severity",
    rule: 'repeat_lost_its_bytes',
    alsoBreaks: [],
    patches: [
      SIGHTING_OF_ANY_FILE,
      {
        file: 'agent/agent.ts',
        from: 'rank === original.rank ? original.serial : original.otherSerials?.[rank]',
        to: 'original.serial',
      },
    ],
  },
  'older-repeat': {
    description: "a repeat's bytes go with an older capture of its own severity",
    rule: 'repeat_lost_its_bytes',
    alsoBreaks: [],
    patches: [SIGHTING_OF_ANY_FILE],
  },
  gap: {
    description: 'every batch of a flood is a gap entry that pushes evidence out',
    rule: 'pushed_out_by_gaps',
    alsoBreaks: ['gaps_not_small'],
    patches: [
      {
        file: 'store/thread/pending-batches.ts',
        from: 'if (batch.recordsGaps) this.hurryGaps()',
        to: 'this.hurryGaps()',
      },
      {
        file: 'store/thread/batch-writer.ts',
        from: ' || !hasRoomForSources(writer.state)',
        to: '',
      },
    ],
  },
}
