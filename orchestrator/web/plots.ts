// Converts the points of a recording to the lines of each chart.
import type { Point, Series } from '../recording/model';
import type { Palette } from './theme';

export interface Line {
  readonly label: string;
  readonly color: keyof Palette;
  /** With `steps`, a value applies to the whole time since the previous point. `dots` are single measurements. */
  readonly style: 'steps' | 'line' | 'dots';
  readonly values: (number | null)[];
}

export interface Plot {
  readonly title: string;
  /** The text that is shown if there are no lines. */
  readonly empty: string;
  readonly lines: readonly Line[];
}

/**
 * A total of lost datagrams falls when a late datagram arrives after all. This corrects the earlier totals, so that
 * the line never falls.
 */
function withoutLateArrivals(totals: number[]): number[] {
  for (let index = totals.length - 2; index >= 0; index--)
    totals[index] = Math.min(totals[index] ?? 0, totals[index + 1] ?? 0);
  return totals;
}

export function plotsOf({ points, pointMs }: Series): Plot[] {
  const lossLine = (label: string, color: keyof Palette, of: (point: Point) => number): Line => ({
    label,
    color,
    style: 'line',
    values: withoutLateArrivals(points.map(of)),
  });
  const delayLine = (
    label: string,
    color: keyof Palette,
    of: (point: Point) => number | undefined,
  ): Line => ({
    label,
    color,
    style: 'dots',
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
      lines: [{ label: 'sent', color: 'route', style: 'steps', values: rates }],
    },
    {
      title: 'Datagrams lost so far',
      empty: 'none lost',
      lines: [
        lossLine('of flows', 'degraded', ({ lostOfFlows }) => lostOfFlows),
        lossLine('of pings', 'route', ({ lostOfPings }) => lostOfPings),
        lossLine('dropped by nodes', 'warn', ({ dropped }) => dropped),
      ].filter(({ values }) => values.some(Boolean)),
    },
    {
      title: 'Delay, in ms',
      empty: 'no ping or flow has arrived',
      lines: [
        delayLine('flows, one way', 'degraded', ({ flowDelayMs }) => flowDelayMs),
        delayLine('pings, round trip', 'route', ({ roundTripMs }) => roundTripMs),
      ].filter(({ values }) => values.some((value) => value !== null)),
    },
  ];
}

export const highestOf = ({ lines }: Plot): number =>
  Math.max(0, ...lines.flatMap(({ values }) => values.map((value) => value ?? 0)));
