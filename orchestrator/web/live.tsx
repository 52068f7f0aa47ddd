// The page of `catenet ui`.
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { SPEEDS, type Clock, type LiveData, type PingResult } from '../recording/model';
import { Charts } from './chart';
import { tell, token, useLiveState } from './client';
import { extrasOf } from './controls';
import { Events } from './events';
import { Faults, Inspector } from './inspector';
import { CatenetMap, useView } from './map';
import { seconds } from './parts';
import { Tables } from './tables';
import { ThemeButton } from './theme';

const KEEP_DOWNLOAD_MS = 60_000;

const HINT = (
  <>
    <p>
      <strong>Click a link</strong> to cut, impair or heal it.
    </p>
    <p>
      <strong>Click a gateway</strong> to see its tables, to kill it, or to ping from it and watch the path.
    </p>
    <p>The number in a gateway is its distance to the green net, and the arrows are the next hops there.</p>
    <p class="small">Drag to move, and scroll to zoom. On the map, the arrow keys choose.</p>
  </>
);

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/yaml' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
}

export function Live({ name, setting, instance, picture }: LiveData): VNode {
  const tables = useMemo(() => new Tables(picture), []);
  const view = useView(tables, undefined);
  const state = useLiveState(tables, instance);
  const [refusal, setRefusal] = useState('');
  const [pending, setPending] = useState(0);
  const [lastPing, setLastPing] = useState<PingResult | undefined>(undefined);
  const latestFirst = useMemo(() => state.events.toReversed(), [state.version]);

  const post = <T,>(path: string, body: object, then?: (answer: T) => void): void => {
    setRefusal('');
    setPending((count) => count + 1);
    void tell<T>(path, body)
      .then(then, ({ message }: Error) => setRefusal(message))
      .finally(() => setPending((count) => count - 1));
  };
  const perform = (step: object): void => post('perform', step, () => setLastPing(undefined));
  const extras = extrasOf(view, {
    perform,
    lastPing,
    ping: (from, to) => post('ping', { from, to }, setLastPing),
  });
  const save = (): void => post<string>('scenario', {}, (text) => download(`${name}-by-hand.yaml`, text));
  const watchOnly = token()
    ? ''
    : 'This page can only watch. To act, open the whole address that "catenet ui" printed.';
  const notice = state.trouble ?? (refusal || watchOnly || state.notes.join(' '));

  return (
    <main class="live" aria-busy={pending > 0}>
      <header class="bar top">
        <h1>{name}</h1>
        <span class="grow muted">{setting}</span>
        <span class="clock" role="timer">
          {seconds(state.endMs)}
        </span>
        {state.clock && <ClockControls clock={state.clock} post={post} />}
        <button onClick={save}>Save as scenario</button>
        <ThemeButton />
      </header>
      {notice && (
        <p class="card notice bad" role="alert">
          {notice}
        </p>
      )}
      <div class="stage">
        <CatenetMap view={view} hops={lastPing?.hops} />
        <div class="side">
          <Inspector view={view} extras={extras} hint={HINT} />
          <Faults view={view} extras={extras}>
            {tables.faults.length > 1 && <button onClick={() => perform({ heal: 'all' })}>Heal all</button>}
          </Faults>
        </div>
      </div>
      <div class="below">
        <Charts series={state} startMs={state.points[0]?.atMs} endMs={state.endMs} />
        <Events events={latestFirst} />
      </div>
    </main>
  );
}

function ClockControls({ clock, post }: { clock: Clock; post: (path: string, body: object) => void }): VNode {
  // Shown at once, and not only when the server has said so.
  const [{ isPaused, speed }, show] = useState(clock);
  useEffect(() => show(clock), [clock.isPaused, clock.speed]);
  const set = (next: Clock): void => {
    if (token()) show(next);
    post('clock', next);
  };
  return (
    <span class="group">
      <button class="primary" onClick={() => set({ isPaused: !isPaused, speed })}>
        {isPaused ? 'Play' : 'Pause'}
      </button>
      <button title="Run until a route or a neighbor changes" onClick={() => post('step', {})}>
        Step
      </button>
      <select
        aria-label="Speed"
        value={speed}
        onChange={({ currentTarget }) => set({ isPaused, speed: Number(currentTarget.value) })}
      >
        {SPEEDS.map((each) => (
          <option value={each}>{each}× speed</option>
        ))}
      </select>
    </span>
  );
}
