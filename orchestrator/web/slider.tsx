import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { History } from '../recording/model';
import { seconds } from './parts';

/** Playing shows the whole run in about this time. */
const PLAY_MS = 15_000;
const TICK_MS = 50;
const MAX_MARKS = 400;

interface Props {
  readonly history: History;
  readonly atMs: number;
  readonly onSeek: (atMs: number) => void;
}

export function Slider({ history: { frames, events, endMs }, atMs, onSeek }: Props): VNode {
  const [isPlaying, setPlaying] = useState(false);
  useEffect(() => {
    if (!isPlaying) return;
    if (atMs >= endMs) return setPlaying(false);
    const timer = setTimeout(() => onSeek(atMs + (endMs * TICK_MS) / PLAY_MS), TICK_MS);
    return () => clearTimeout(timer);
  }, [isPlaying, atMs]);
  const play = (): void => {
    if (!isPlaying && atMs >= endMs) onSeek(0);
    setPlaying(!isPlaying);
  };
  const back = (): void => onSeek(frames.findLast((frame) => frame.atMs < atMs)?.atMs ?? 0);
  const forth = (): void => onSeek(frames.find((frame) => frame.atMs > atMs)?.atMs ?? endMs);
  // The slider's own step is a millisecond, which no one would see.
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = { ArrowLeft: back, ArrowDown: back, ArrowRight: forth, ArrowUp: forth }[event.key];
    if (move) event.preventDefault();
    move?.();
  };
  const marks = useMemo(
    () =>
      events
        .filter(({ kind }) => kind === 'fault' || kind === 'heal')
        .slice(-MAX_MARKS)
        .map((event) => (
          <i
            class={event.kind === 'fault' ? 'bad' : 'good'}
            title={event.text}
            style={{ left: `${(100 * event.atMs) / endMs}%` }}
            onClick={() => onSeek(event.atMs)}
          />
        )),
    [],
  );
  return (
    <div class="card bar slider">
      <button class="primary" onClick={play}>
        {isPlaying ? 'Pause' : 'Play'}
      </button>
      <span class="group">
        <button aria-label="Previous change" title="Previous change" onClick={back}>
          ‹
        </button>
        <button aria-label="Next change" title="Next change" onClick={forth}>
          ›
        </button>
      </span>
      <div class="grow track">
        <div class="marks">{marks}</div>
        <input
          type="range"
          aria-label="Time"
          aria-valuetext={seconds(atMs)}
          min={0}
          max={Math.ceil(endMs)}
          value={Math.ceil(atMs)}
          onInput={({ currentTarget }) => onSeek(currentTarget.valueAsNumber)}
          onKeyDown={onKeyDown}
        />
      </div>
      <span class="clock">{seconds(atMs)}</span>
    </div>
  );
}
