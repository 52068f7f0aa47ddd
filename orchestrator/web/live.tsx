// The page of `catenet ui`.
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { SPEEDS, type Clock, type LiveData, type PingResult } from '../recording/model';
import { Charts } from './chart';
import { postAction, token, useLiveState } from './client';
import { liveControlsOf } from './controls';
import { Events } from './events';
import { Faults, Inspector } from './inspector';
import { CatenetMap, useView } from './map';
import { NetworkState } from './network-state';
import { ThemeButton } from './theme';
import { seconds } from './widgets';

/** The browser has this long to start a download, before the download's data is freed. */
const DOWNLOAD_LIFETIME_MS = 60_000;

const HINT = (
  <>
    <p>
      <strong>Click a link</strong> to cut, impair or heal it.
    </p>
    <p>
      <strong>Click a gateway</strong> to see its tables, to kill it, or to ping from it and watch the path.
    </p>
    <p>
      The number in a gateway is its distance to the green net, and the arrows show its next hops toward that
      net.
    </p>
    <p class="small">Drag to move, and scroll to zoom. On the map, the arrow keys select a node or a net.</p>
  </>
);

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/yaml' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LIFETIME_MS);
}

export function Live({ name, setting, instance, picture }: LiveData): VNode {
  const network = useMemo(() => new NetworkState(picture), []);
  const view = useView(network, undefined);
  const state = useLiveState(network, instance);
  const [actionError, setActionError] = useState('');
  const [pending, setPending] = useState(0);
  const [lastPing, setLastPing] = useState<PingResult | undefined>(undefined);
  const latestFirst = useMemo(() => state.events.toReversed(), [state.version]);

  const post = <T,>(path: string, body: object, then?: (answer: T) => void): void => {
    setActionError('');
    setPending((count) => count + 1);
    void postAction<T>(path, body)
      .then(then, ({ message }: Error) => setActionError(message))
      .finally(() => setPending((count) => count - 1));
  };
  const perform = (step: object): void => post('perform', step, () => setLastPing(undefined));
  const controls = liveControlsOf(view, {
    perform,
    lastPing,
    ping: (from, to) => post('ping', { from, to }, setLastPing),
  });
  const save = (): void => post<string>('scenario', {}, (text) => download(`${name}-by-hand.yaml`, text));
  const readOnlyNotice = token()
    ? ''
    : 'This page can only watch. To act, open the whole address that "catenet ui" printed.';
  const notice = state.trouble ?? (actionError || readOnlyNotice || state.notes.join(' '));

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
      <div class="workspace">
        <CatenetMap view={view} hops={lastPing?.hops} />
        <div class="side">
          <Inspector view={view} controls={controls} hint={HINT} />
          <Faults view={view} controls={controls}>
            {network.faults.length > 1 && <button onClick={() => perform({ heal: 'all' })}>Heal all</button>}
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
  // A local copy of the clock, so that the controls show a change before the server has confirmed it.
  const [{ isPaused, speed }, setShownClock] = useState(clock);
  useEffect(() => setShownClock(clock), [clock.isPaused, clock.speed]);
  const set = (next: Clock): void => {
    if (token()) setShownClock(next);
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
