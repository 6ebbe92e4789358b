// Counts a capture's sightings, and remembers only the first few, however many there are.

import type { SightingSample } from '../reading.js'

const MAX_SAMPLED_SIGHTINGS = 100

/** `Place` says where a sighting lies. Its context is read only when a sample is asked for. */
export class SightingTally<Place> {
  count = 0
  private readonly places: Place[] = []

  add(place: Place): void {
    this.count++
    if (this.places.length < MAX_SAMPLED_SIGHTINGS) this.places.push(place)
  }

  sample<Sighting>(sightingAt: (place: Place) => Sighting): SightingSample<Sighting> {
    return { first: this.places.map(sightingAt), count: this.count }
  }
}
