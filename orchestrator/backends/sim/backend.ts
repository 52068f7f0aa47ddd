import type { Backend, LabProvider } from '../../lab/backend';
import { SIM_CAPABILITIES } from './capabilities';
import { SimLab } from './lab';

export const simBackend: Backend<'sim'> = {
  name: 'sim',
  capabilities: SIM_CAPABILITIES,
  limitations: {
    realPrograms: 'the simulator has no kernel and no processes',
    kernelInjector: 'the simulator has no kernel',
    persistentLabs: 'a simulated lab ends with its run',
    multipleMachines: 'the simulator runs in one process',
  },
  connect: ({ signal }) => Promise.resolve({ prepare: () => Promise.resolve(labProvider(signal)) }),
};

/** Every simulated lab is new and needs no clean-up, so `reuse` has no effect. */
const labProvider = (signal: AbortSignal): LabProvider => ({
  injector: 'link',
  open: (topology, { seed, listener }) =>
    Promise.resolve({
      name: topology.name,
      lab: new SimLab(topology, seed, signal, listener),
      close: () => Promise.resolve(),
    }),
  finish: () => Promise.resolve(),
});
