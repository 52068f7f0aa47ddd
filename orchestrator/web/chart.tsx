// The charts of a recording, drawn with uPlot.
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { Series } from '../recording/model';
import { highestOf, plotsOf, type Line, type Plot } from './plots';
import { FONT, usePalette, type Palette } from './theme';

/** When the pointer is within this many pixels of a fault's mark, the caption shows that fault. */
const MARK_HOVER_PIXELS = 6;

interface Props {
  readonly series: Series;
  readonly endMs: number;
  readonly startMs?: number;
  /** The moment that the map shows. */
  readonly atMs?: number;
  readonly onSeek?: (atMs: number) => void;
}

const compactNumber = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export function Charts(props: Props): VNode {
  const plots = useMemo(() => plotsOf(props.series), [props.series]);
  return (
    <section class="charts" aria-label="Charts">
      {plots.map((plot) => (
        <Chart {...props} plot={plot} />
      ))}
    </section>
  );
}

function seriesOf({ color, style }: Line, palette: Palette): uPlot.Series {
  const stroke = palette[color];
  if (style === 'dots') return { stroke, paths: () => null, points: { show: true, size: 5, fill: stroke } };
  const steps = style === 'steps' ? { paths: uPlot.paths.stepped?.({ align: -1 }), fill: `${stroke}33` } : {};
  return { stroke, width: 2, points: { show: false }, ...steps };
}

/** Draws a vertical line: dashed with a triangle for a fault's mark, and solid for the current time. */
function drawVerticalLine(chart: uPlot, atMs: number, color: string, isMark: boolean): void {
  const { ctx, bbox } = chart;
  const [x, unit] = [Math.round(chart.valToPos(atMs / 1000, 'x', true)), devicePixelRatio];
  if (x < bbox.left - 1 || x > bbox.left + bbox.width + 1) return;
  ctx.save();
  [ctx.strokeStyle, ctx.fillStyle, ctx.lineWidth] = [color, color, unit * (isMark ? 1 : 2)];
  ctx.setLineDash(isMark ? [3 * unit, 3 * unit] : []);
  ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
  if (isMark) ctx.fill(new Path2D(`M${x} ${bbox.top}l${4 * unit} ${-7 * unit}h${-8 * unit}z`));
  ctx.restore();
}

/** `highest` sets the top of the y axis, so that several charts can have the same scale. */
export function Chart(props: Props & { plot: Plot; highest?: number }): VNode {
  const { plot, series, endMs, atMs } = props;
  const palette = usePalette();
  const container = useRef<HTMLDivElement>(null);
  const chart = useRef<uPlot | null>(null);
  const marks = useMemo(
    () => series.events.filter(({ kind }) => kind === 'fault' || kind === 'heal'),
    [series],
  );
  // uPlot's callbacks are created once. They read the current props through this reference.
  const latest = useRef({ ...props, marks });
  latest.current = { ...props, marks };
  const [cursorText, setCursorText] = useState('');
  const labels = plot.lines.map(({ label }) => label).join();

  useLayoutEffect(() => {
    const element = container.current;
    if (element === null) return;
    const axis = {
      stroke: palette.muted,
      font: `12px ${FONT}`,
      ticks: { show: false },
      grid: { stroke: palette.line, width: 1 },
    };
    const size = (): { width: number; height: number } => ({
      width: element.clientWidth,
      height: element.clientHeight,
    });
    const textAtCursor = (self: uPlot): string => {
      const { idx, left = -1 } = self.cursor;
      if (typeof idx !== 'number' || left < 0) return '';
      const nearMark = latest.current.marks.find(
        (each) => Math.abs(self.valToPos(each.atMs / 1000, 'x') - left) < MARK_HOVER_PIXELS,
      );
      const values = latest.current.plot.lines.flatMap(({ label, values: { [idx]: value } }) =>
        typeof value === 'number' ? `${compactNumber.format(value)} ${label}` : [],
      );
      return nearMark?.text ?? `${self.data[0][idx]?.toFixed(2)}s: ${values.join('; ') || 'nothing'}`;
    };
    const instance = new uPlot(
      {
        ...size(),
        padding: [10, 14, 0, 0],
        legend: { show: false },
        cursor: { y: false, drag: { x: false, y: false } },
        scales: {
          x: {
            time: false,
            range: () => [(latest.current.startMs ?? 0) / 1000, Math.max(1, latest.current.endMs) / 1000],
          },
          y: { range: () => [0, 1.1 * (latest.current.highest ?? highestOf(latest.current.plot)) || 1] },
        },
        axes: [
          { ...axis, size: 24, space: 60, values: (_, ticks) => ticks.map((tick) => `${tick}s`) },
          {
            ...axis,
            size: 44,
            space: 24,
            values: (_, ticks) => ticks.map((tick) => compactNumber.format(tick)),
          },
        ],
        // uPlot draws no axes unless there is at least one line, so an empty chart gets an empty line.
        series: [{}, ...(plot.lines.length > 0 ? plot.lines.map((line) => seriesOf(line, palette)) : [{}])],
        hooks: {
          setCursor: [(self) => setCursorText(textAtCursor(self))],
          draw: [
            (self) => {
              for (const mark of latest.current.marks)
                drawVerticalLine(
                  self,
                  mark.atMs,
                  mark.kind === 'fault' ? palette.bad : palette.destination,
                  true,
                );
              if (latest.current.atMs !== undefined)
                drawVerticalLine(self, latest.current.atMs, palette.text, false);
            },
          ],
        },
      },
      undefined,
      element,
    );
    instance.over.addEventListener('click', ({ offsetX }) =>
      latest.current.onSeek?.(1000 * instance.posToVal(offsetX, 'x')),
    );
    const resizeObserver = new ResizeObserver(() => instance.setSize(size()));
    resizeObserver.observe(element);
    chart.current = instance;
    return () => {
      resizeObserver.disconnect();
      instance.destroy();
    };
  }, [palette, labels]);

  useLayoutEffect(() => {
    const times = series.points.map((point) => point.atMs / 1000);
    const lines = plot.lines.length > 0 ? plot.lines.map(({ values }) => values) : [times.map(() => null)];
    chart.current?.setData([times, ...lines]);
  }, [palette, labels, plot, endMs, atMs]);

  const summary = plot.lines.length > 0 ? `at most ${compactNumber.format(highestOf(plot))}` : plot.empty;
  return (
    <figure class="card chart">
      <figcaption>
        <h2>{plot.title}</h2>
        <span class="muted small">
          {cursorText ||
            (plot.lines.length === 0
              ? plot.empty
              : plot.lines.map(({ label, color }) => (
                  <span class="key">
                    <i class={`stroke ${color}`} />
                    {label}
                  </span>
                )))}
        </span>
      </figcaption>
      <div
        class="plot"
        ref={container}
        role="img"
        aria-label={`${plot.title}: ${summary}; ${marks.length} faults and healings marked`}
      />
    </figure>
  );
}
