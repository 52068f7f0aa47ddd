import type { Address } from '../../wire/address';

type Via = readonly Address[];

/** The routes of one instant, by column. */
export interface RouteColumns {
  readonly distances: Uint8Array;
  readonly vias: Via[];
}

/**
 * What each route was before it changed, from which the table of any instant since the journal began can be worked out.
 * The simulator takes a snapshot of every table at every look, and reads few.
 */
export class Journal {
  /** For each change, its column and the former distance in one number; then the former next hops. */
  private readonly notes: (number | Via)[] = [];

  /** `latest` gives a copy of the routes as they are after the last change noted. */
  constructor(private latest: () => RouteColumns) {}

  get length(): number {
    return this.notes.length / 2;
  }

  note(column: number, distance: number, via: Via): void {
    this.notes.push((column << 8) | distance);
    this.notes.push(via);
  }

  /** No more will be noted. */
  close(): void {
    const { distances, vias } = this.latest();
    this.latest = () => ({ distances: distances.slice(), vias: vias.slice() });
  }

  /** The routes as they were when the journal had that length. */
  routesAt(length: number): RouteColumns {
    const routes = this.latest();
    for (let at = this.length - 1; at >= length; at--) {
      const note = this.notes[2 * at] as number;
      routes.distances[note >> 8] = note & 255;
      routes.vias[note >> 8] = this.notes[2 * at + 1] as Via;
    }
    return routes;
  }
}
