// The page of `run --html`.
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Replay, ReportData, ScenarioView, StepView } from '../recording/model';
import { Charts } from './chart';
import { Events } from './events';
import { Faults, Inspector } from './inspector';
import { CatenetMap, useView } from './map';
import { NetworkState } from './network-state';
import { Slider } from './slider';
import { ThemeButton } from './theme';
import { Link, seconds, Table } from './widgets';

async function unpack(packed: string): Promise<Replay> {
  const bytes = Uint8Array.from(atob(packed), (each) => each.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return (await new Response(stream).json()) as Replay;
}

const warningCount = ({ length }: readonly string[]): string => `${length} warning${length === 1 ? '' : 's'}`;

const Verdict = ({ verdict }: { verdict: string }): VNode => (
  <strong class={`verdict ${verdict === 'PASS' ? 'passed' : 'failed'}`}>{verdict}</strong>
);

export function Report({ scenarios, error }: ReportData): VNode {
  const firstFailed = scenarios.findIndex(({ verdict }) => verdict !== 'PASS');
  const [shown, setShown] = useState(Math.max(0, firstFailed));
  const scenario = scenarios[shown];
  const passed = scenarios.filter(({ verdict }) => verdict === 'PASS').length;
  const isOne = scenarios.length === 1;
  const overall = isOne && scenario ? scenario.verdict : firstFailed < 0 ? 'PASS' : 'FAIL';
  return (
    <main class="report">
      <header class="bar top">
        <h1>
          <Verdict verdict={error === undefined ? overall : 'ERROR'} />{' '}
          {isOne ? scenario?.name : `${passed} of ${scenarios.length} scenarios passed`}
        </h1>
        <span class="grow muted">{scenario && `${scenario.file} · ${scenario.setting}`}</span>
        <ThemeButton />
      </header>
      {error !== undefined && (
        <section class="card failure" aria-label="Error">
          <h2>The run ended with an error</h2>
          <dl>
            <dt>Error</dt>
            <dd>{error}</dd>
          </dl>
        </section>
      )}
      {scenario && <Failures scenario={scenario} />}
      {scenario && <Warnings warnings={scenario.warnings} />}
      {!isOne && (
        <nav aria-label="Scenarios">
          {scenarios.map(({ name, verdict, warnings }, index) => (
            <button
              aria-pressed={index === shown}
              title={warnings.length > 0 ? warningCount(warnings) : undefined}
              onClick={() => setShown(index)}
            >
              <strong class={verdict === 'PASS' ? 'good' : 'bad'}>{verdict}</strong>{' '}
              {warnings.length > 0 && (
                <span class="tag warn" aria-hidden>
                  {warningCount(warnings)}
                </span>
              )}{' '}
              {name}
            </button>
          ))}
        </nav>
      )}
      {scenario && <ReplayLoader key={shown} scenario={scenario} />}
    </main>
  );
}

function Failures({ scenario }: { scenario: ScenarioView }): VNode {
  const { name, file, steps, error, strictFailure, command } = scenario;
  const card = (
    title: string,
    facts: Record<string, string | undefined>,
    programs: StepView['programs'] = [],
  ): VNode => (
    <section class="card failure" aria-label="Failure">
      <h2>{title}</h2>
      <dl>
        {Object.entries(facts).map(
          ([term, text]) => text !== undefined && [<dt>{term}</dt>, <dd>{text}</dd>],
        )}
        {command !== undefined && (
          <>
            <dt>Run it again</dt>
            <dd>
              <code>{command}</code>
            </dd>
          </>
        )}
      </dl>
      {programs.map(({ heading, lines }) => (
        <figure>
          <figcaption>{heading}</figcaption>
          {lines.length > 0 && <pre>{lines.join('\n')}</pre>}
        </figure>
      ))}
    </section>
  );
  return (
    <>
      {steps
        .filter(({ passed }) => !passed)
        .map(({ line, text, expected, seen, programs }) =>
          card(`${file}${line > 0 ? `:${line}` : ''}: ${text}`, { Expected: expected, Seen: seen }, programs),
        )}
      {strictFailure !== undefined && card(`${name} has ${strictFailure}`, {})}
      {error !== undefined && card(`${name} did not come to a verdict`, { Error: error })}
    </>
  );
}

function Warnings({ warnings }: { warnings: readonly string[] }): VNode | null {
  if (warnings.length === 0) return null;
  return (
    <section class="card warnings" aria-label="Warnings">
      <h2 class="warn">{warningCount(warnings)}</h2>
      <ul tabIndex={0}>
        {warnings.map((text) => (
          <li>{text}</li>
        ))}
      </ul>
    </section>
  );
}

function ReplayLoader({ scenario }: { scenario: ScenarioView }): VNode {
  const [replay, setReplay] = useState<Replay | string>(
    scenario.replay ? 'Unpacking the replay…' : 'This scenario has no recording.',
  );
  useEffect(() => {
    if (scenario.replay)
      unpack(scenario.replay).then(setReplay, (error) => setReplay(`The replay cannot be read: ${error}`));
  }, []);
  return typeof replay === 'string' ? (
    <p class="muted">{replay}</p>
  ) : (
    <Player scenario={scenario} {...replay} />
  );
}

function Player({ scenario, picture, history }: Replay & { scenario: ScenarioView }): VNode {
  const { endMs, frames, events, notes } = history;
  const { steps, stepsNotRun } = scenario;
  const network = useMemo(() => new NetworkState(picture), []);
  const view = useView(network, scenario.toward);
  const [atMs, setAtMs] = useState(endMs);
  const seek = (ms: number): void => setAtMs(Math.max(0, Math.min(endMs, ms)));
  network.seek(frames, atMs);
  const current = steps.findLast((step) => step.endMs <= atMs);
  return (
    <>
      <div class="workspace">
        <CatenetMap view={view} />
        <div class="side">
          <Inspector
            view={view}
            hint={
              <>
                <p>Drag the slider to replay the run. Red marks are faults, and green marks are repairs.</p>
                <p>
                  Click a gateway for its routes and neighbors at that moment, or a net for the routes toward
                  it.
                </p>
              </>
            }
          />
          <Faults view={view} />
        </div>
      </div>
      <Slider history={history} atMs={atMs} onSeek={seek} />
      <Charts series={history} endMs={endMs} atMs={atMs} onSeek={seek} />
      {notes.map((note) => (
        <p class="muted small">{note}</p>
      ))}
      <div class="lists">
        <section class="card">
          <div class="bar">
            <h2 class="grow">Steps</h2>
            {stepsNotRun > 0 && <span class="muted">{stepsNotRun} more did not finish</span>}
          </div>
          <Table
            label="Steps"
            empty="No step finished."
            rows={steps}
            row={(step) => (
              <tr class={step === current ? 'current' : step.endMs > atMs ? 'later' : ''}>
                <td class="time">
                  <Link onClick={() => seek(step.endMs)}>{seconds(step.endMs)}</Link>
                </td>
                <td class={step.passed ? 'good' : 'bad'}>
                  {!step.passed ? 'FAIL' : step.seen === undefined ? '' : 'ok'}
                </td>
                <td class="wide">
                  {step.text}
                  {step.seen && <span class="muted">: {step.seen}</span>}
                </td>
              </tr>
            )}
          />
        </section>
        <Events events={events} atMs={atMs} onSeek={seek} />
      </div>
    </>
  );
}
