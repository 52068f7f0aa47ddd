// The live page's requests to its server.
import { useEffect, useMemo, useState } from 'preact/hooks';
import { TOKEN_HEADER, type LiveState, type LogEntry } from '../recording/model';
import type { NetworkState } from './network-state';

const STATE_POLL_MS = 120;
const DETAIL_POLL_MS = 500;
const MAX_EVENTS = 3000;

/** The secret that allows a page to change the lab. It is the fragment of the address that `catenet ui` prints. */
export const token = (): string => location.hash.slice(1);

let lastAction: Promise<unknown> = Promise.resolve();

/** Sends an action after all earlier ones have been answered. Parallel requests could reach the server in any order. */
export function postAction<T>(path: string, body: object): Promise<T> {
  const answer = lastAction.then(() =>
    fetchJson<T>(path, { method: 'POST', headers: { [TOKEN_HEADER]: token() }, body: JSON.stringify(body) }),
  );
  lastAction = answer.catch(() => {});
  return answer;
}

async function fetchJson<T>(path: string, options?: RequestInit): Promise<T> {
  const response = await fetch(path, options).catch(() => {
    throw new Error('"catenet ui" does not answer. The page shows the last known state.');
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as T;
}

/** Calls `work` repeatedly, with a pause after each call. Returns a function that stops the polling. */
function poll(pauseMs: number, work: (isStopped: () => boolean) => Promise<void>): () => void {
  let isStopped = false;
  const pollOnce = async (): Promise<void> => {
    if (isStopped) return;
    await work(() => isStopped);
    setTimeout(() => void pollOnce(), pauseMs);
  };
  void pollOnce();
  return () => {
    isStopped = true;
  };
}

/** The page is rendered again only when this text changes. */
const renderKey = ({ version, endMs, clock, trouble }: LiveState): string =>
  JSON.stringify([version, endMs, clock, trouble]);

/**
 * Polls the server, and applies the new frames to `network`. The result has the earlier events too, up to
 * `MAX_EVENTS`.
 */
export function useLiveState(network: NetworkState, instance: string): LiveState {
  const empty = useMemo(
    () => ({ instance, version: 0, endMs: 0, frames: [], points: [], pointMs: 1, events: [], notes: [] }),
    [],
  );
  const [state, setState] = useState<LiveState>(empty);
  useEffect(() => {
    let last: LiveState = empty;
    return poll(STATE_POLL_MS, async () => {
      let next: LiveState;
      try {
        next = await fetchJson<LiveState>(`state?since=${last.version}`);
        if (next.instance !== instance)
          throw new Error('Another "catenet ui" has this port now: open the address that it printed.');
        for (const frame of next.frames) network.apply(frame);
        const events: readonly LogEntry[] = [...last.events, ...next.events]
          .sort((a, b) => a.atMs - b.atMs)
          .slice(-MAX_EVENTS);
        next = { ...next, events };
      } catch (error) {
        next = { ...last, trouble: (error as Error).message };
      }
      if (renderKey(next) === renderKey(last)) return;
      last = next;
      setState(next);
    });
  }, []);
  return state;
}

/** Polls a node's counters or distance matrix. The result is undefined until the first answer arrives. */
export function useDetail<T>(path: 'counters' | 'matrix', node: string): T | undefined {
  const [detail, setDetail] = useState<{ node: string; value: T } | undefined>(undefined);
  useEffect(
    () =>
      poll(DETAIL_POLL_MS, async (isStopped) => {
        // Errors are ignored here, because `useLiveState` already shows them.
        const value = await fetchJson<T>(`${path}?node=${encodeURIComponent(node)}`).catch(() => undefined);
        if (value !== undefined && !isStopped()) setDetail({ node, value });
      }),
    [node],
  );
  return detail?.node === node ? detail.value : undefined;
}
