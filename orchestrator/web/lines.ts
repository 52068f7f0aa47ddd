// From a recording's points to the lines of each chart.
import type { Point, Series } from '../recording/model';
import type { Palette } from './theme';

export interface Line {
  readonly label: string;
  readonly color: keyof Palette;
  /** Steps hold from the point before; dots are single measurements. */
  readonly look: 'steps' | 'line' | 'dots';
  readonly values: (number | null)[];
}

export interface Plot {
  readonly title: string;
  /** Said in place of lines. */
  readonly empty: string;
  readonly lines: readonly Line[];
}

/** What seemed lost and came after all was only late. */
function settled(totals: number[]): number[] {
  for (let at = totals.length - 2; at >= 0; at--) totals[at] = Math.min(totals[at] ?? 0, totals[at + 1] ?? 0);
  return totals;
}

export function plotsOf({ points, pointMs }: Series): Plot[] {
  const lost = (label: string, color: keyof Palette, of: (point: Point) => number): Line => ({
    label,
    color,
    look: 'line',
    values: settled(points.map(of)),
  });
  const times = (label: string, color: keyof Palette, of: (point: Point) => number | undefined): Line => ({
    label,
    color,
    look: 'dots',
    values: points.map((point) => of(point) ?? null),
  });
  const rates = points.map(({ atMs, updates }, index) => {
    const before = points[index - 1];
    return before
      ? (1000 * Math.max(0, updates - before.updates)) / Math.max(pointMs, atMs - before.atMs)
      : 0;
  });
  return [
    {
      title: 'Routing updates a second',
      empty: '',
      lines: [{ label: 'sent', color: 'route', look: 'steps', values: rates }],
    },
    {
      title: 'Datagrams lost so far',
      empty: 'none lost',
      lines: [
        lost('of flows', 'odd', ({ lostOfFlows }) => lostOfFlows),
        lost('of pings', 'route', ({ lostOfPings }) => lostOfPings),
        lost('dropped by nodes', 'warn', ({ dropped }) => dropped),
      ].filter(({ values }) => values.some(Boolean)),
    },
    {
      title: 'Delay, in ms',
      empty: 'no ping or flow has arrived',
      lines: [
        times('flows, one way', 'odd', ({ flowDelayMs }) => flowDelayMs),
        times('pings, round trip', 'route', ({ roundTripMs }) => roundTripMs),
      ].filter(({ values }) => values.some((value) => value !== null)),
    },
  ];
}

export const highestOf = ({ lines }: Plot): number =>
  Math.max(0, ...lines.flatMap(({ values }) => values.map((value) => value ?? 0)));
