// `catenet forward`.
import { forwardToRunningLab } from '../../app/forward/forward';
import { FORWARD } from '../../app/forward/request';
import { findRunningLab } from '../../app/live/common/find-lab';
import { InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { locationOfFlags } from '../../input/flags';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import type { LabFlags } from '../live/flags';

export interface ForwardFlags extends LabFlags {
  readonly port?: number;
}

export async function forward(from: string, destination: string, flags: ForwardFlags): Promise<number> {
  const [, to, port] = /^(.+):([^:]+)$/.exec(destination) ?? [];
  if (to === undefined)
    throw new InputError(`forward: expected a host and a port, such as server:80, not ${quote(destination)}`);
  const keys = { from, to, port, localPort: flags.port?.toString() };
  const location = locationOfFlags('forward', keys, Object.keys(keys));
  // A mistake that needs no topology to be found is reported even if no lab runs.
  location.require(FORWARD);
  const signal = abortOnSignals();
  const running = await findRunningLab({ lab: flags.lab, engines: flags.engines, note, signal });
  return forwardToRunningLab(
    running,
    location,
    { note, portOption: '--port', signal },
    (local, { label }) => {
      // The JSON is one line, so that a script can read it while the command runs on.
      const { host, port } = local;
      print(`${flags.json ? JSON.stringify({ host, port }) : `${host}:${port}`}\n`);
      note(`connections to this port go from ${from} to ${label}; Ctrl-C ends them`);
    },
  );
}
