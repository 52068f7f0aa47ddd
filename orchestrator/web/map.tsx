// The map, with its toolbar and its legend.
import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Hop } from '../recording/model';
import type { Position } from './declutter';
import { MapCanvas } from './map-canvas';
import type { NetworkState, Selection } from './network-state';
import { overlayOf } from './overlay';
import { usePalette } from './theme';

/** The state that the map and the inspector have in common: the network, and what the user has selected. */
export interface View {
  readonly network: NetworkState;
  /** The destination net whose routes the map shows. */
  readonly toward: string | undefined;
  readonly selected: Selection | undefined;
  readonly setToward: (net: string | undefined) => void;
  readonly select: (selection: Selection | undefined) => void;
}

export function useView(network: NetworkState, firstToward: string | undefined): View {
  const [toward, setToward] = useState(firstToward ?? network.topology.nets.at(-1)?.name);
  const [selected, select] = useState<Selection | undefined>(undefined);
  return { network, toward, selected, setToward, select };
}

const ZOOM_STEP = 1.4;
const NO_HOPS: readonly Hop[] = [];
const DIRECTIONS: Readonly<Record<string, Position>> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
const LEGEND = [
  ['route', 'next hop'],
  ['destination', 'destination net'],
  ['warn dashed', 'believed to be down'],
  ['bad', 'cut, or a loop'],
  ['degraded', 'impaired'],
] as const;

export function CatenetMap({ view, hops = NO_HOPS }: { view: View; hops?: readonly Hop[] }): VNode {
  const { network, toward, selected, select, setToward } = view;
  const { nodes, nets } = network.topology;
  const palette = usePalette();
  const container = useRef<HTMLDivElement>(null);
  const mapCanvas = useRef<MapCanvas | null>(null);
  const hasPositions = [...nodes, ...nets].some(({ position }) => position);
  const [usesPositions, setUsesPositions] = useState(hasPositions);
  const overlay = useMemo(() => overlayOf(network, toward), [network.revision, toward]);
  const options = useMemo(() => nets.map(({ name }) => <option value={name}>{name}</option>), []);

  useLayoutEffect(() => {
    if (container.current) mapCanvas.current = new MapCanvas(container.current, network, select);
    return () => mapCanvas.current?.destroy();
  }, []);
  useLayoutEffect(() => mapCanvas.current?.setPalette(palette), [palette]);
  useLayoutEffect(() => mapCanvas.current?.arrange(usesPositions), [usesPositions]);
  useLayoutEffect(
    () => mapCanvas.current?.show(overlay, palette, selected, hops),
    [overlay, palette, selected, hops],
  );
  useEffect(() => mapCanvas.current?.animate(hops), [hops]);

  const zoom = (factor: number): void => mapCanvas.current?.zoom(factor);
  const onKeyDown = (event: KeyboardEvent): void => {
    const { key } = event;
    const direction = DIRECTIONS[key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (direction) select(mapCanvas.current?.nearestInDirection(direction));
    else if (key === '+' || key === '=' || key === '-') zoom(key === '-' ? 1 / ZOOM_STEP : ZOOM_STEP);
    else if (key === '0') mapCanvas.current?.fit();
    else if (key === 'Escape') select(undefined);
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
          <button onClick={() => mapCanvas.current?.fit()}>Fit</button>
        </span>
      </div>
      <div
        class="canvas"
        ref={container}
        tabIndex={0}
        role="application"
        aria-label="The catenet. Arrow keys select a node or a net; plus, minus and zero zoom."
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
        {nodes.some(({ name }) => network.programFaultOf(name)) && (
          <li>
            <i class="box warn" />
            program off or paused
          </li>
        )}
        {network.faults.some(({ kind }) => kind === 'lie') && (
          <li>
            <i class="disc lying" />
            lying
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
