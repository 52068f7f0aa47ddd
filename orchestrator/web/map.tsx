import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Hop } from '../recording/model';
import { Drawing } from './drawing';
import { overlayOf } from './overlay';
import type { Selection, Tables } from './tables';
import { usePalette } from './theme';
import type { Spot } from './tidy';

/** What the user has picked, which the map and the inspector share. */
export interface View {
  readonly tables: Tables;
  readonly toward: string | undefined;
  readonly chosen: Selection | undefined;
  readonly setToward: (net: string | undefined) => void;
  readonly choose: (selection: Selection | undefined) => void;
}

export function useView(tables: Tables, firstToward: string | undefined): View {
  const [toward, setToward] = useState(firstToward ?? tables.picture.nets.at(-1)?.name);
  const [chosen, choose] = useState<Selection | undefined>(undefined);
  return { tables, toward, chosen, setToward, choose };
}

const ZOOM_STEP = 1.4;
const NO_HOPS: readonly Hop[] = [];
const WAYS: Readonly<Record<string, Spot>> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
const LEGEND = [
  ['route', 'next hop'],
  ['goal', 'chosen net'],
  ['warn dashed', 'held to be down'],
  ['bad', 'cut, or a loop'],
  ['odd', 'impaired'],
] as const;

export function CatenetMap({ view, hops = NO_HOPS }: { view: View; hops?: readonly Hop[] }): VNode {
  const { tables, toward, chosen, choose, setToward } = view;
  const { nodes, nets } = tables.picture;
  const palette = usePalette();
  const container = useRef<HTMLDivElement>(null);
  const drawing = useRef<Drawing | null>(null);
  const hasPositions = [...nodes, ...nets].some(({ position }) => position);
  const [usesPositions, setUsesPositions] = useState(hasPositions);
  const overlay = useMemo(() => overlayOf(tables, toward), [tables.revision, toward]);
  const options = useMemo(() => nets.map(({ name }) => <option value={name}>{name}</option>), []);

  useLayoutEffect(() => {
    if (container.current) drawing.current = new Drawing(container.current, tables, choose);
    return () => drawing.current?.destroy();
  }, []);
  useLayoutEffect(() => drawing.current?.setPalette(palette), [palette]);
  useLayoutEffect(() => drawing.current?.arrange(usesPositions), [usesPositions]);
  useLayoutEffect(
    () => drawing.current?.show(overlay, palette, chosen, hops),
    [overlay, palette, chosen, hops],
  );
  useEffect(() => drawing.current?.animate(hops), [hops]);

  const zoom = (factor: number): void => drawing.current?.zoom(factor);
  const onKeyDown = (event: KeyboardEvent): void => {
    const { key } = event;
    const way = WAYS[key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (way) choose(drawing.current?.next(way));
    else if (key === '+' || key === '=' || key === '-') zoom(key === '-' ? 1 / ZOOM_STEP : ZOOM_STEP);
    else if (key === '0') drawing.current?.fit();
    else if (key === 'Escape') choose(undefined);
    else return;
    event.preventDefault();
  };

  return (
    <section class="card map" aria-label="Map">
      <div class="bar">
        <label>
          Routes toward{' '}
          <select
            value={toward ?? ''}
            onChange={({ currentTarget }) => setToward(currentTarget.value || undefined)}
          >
            <option value="">(no net)</option>
            {options}
          </select>
        </label>
        <span class="grow muted" id="reach">
          {toward !== undefined && `${overlay.routed} of ${overlay.running} running gateways have a route`}
          {overlay.looping.length > 0 && <strong class="bad"> · loop: {overlay.looping.join(', ')}</strong>}
        </span>
        {hasPositions && (
          <label class="muted">
            <input
              type="checkbox"
              checked={usesPositions}
              onChange={() => setUsesPositions(!usesPositions)}
            />{' '}
            given positions
          </label>
        )}
        <span class="group">
          <button aria-label="Zoom out" onClick={() => zoom(1 / ZOOM_STEP)}>
            −
          </button>
          <button aria-label="Zoom in" onClick={() => zoom(ZOOM_STEP)}>
            +
          </button>
          <button onClick={() => drawing.current?.fit()}>Fit</button>
        </span>
      </div>
      <div
        class="canvas"
        ref={container}
        tabIndex={0}
        role="application"
        aria-label="The catenet. Arrow keys choose a node or a net; plus, minus and zero zoom."
        onKeyDown={onKeyDown}
        onPointerDown={() => container.current?.focus({ preventScroll: true })}
      />
      <ul class="legend">
        <li>
          <i class="disc">2</i>gateway, and its distance
        </li>
        {nodes.some(({ protocol }) => protocol === 'static') && (
          <li>
            <i class="hexagon" />
            static
          </li>
        )}
        {nodes.some(({ protocol }) => protocol === undefined) && (
          <li>
            <i class="box" />
            host
          </li>
        )}
        {LEGEND.map(([color, text]) => (
          <li>
            <i class={`stroke ${color}`} />
            {text}
          </li>
        ))}
        {hops.length > 0 && (
          <li>
            <i class="stroke path" />
            last ping
          </li>
        )}
      </ul>
    </section>
  );
}
