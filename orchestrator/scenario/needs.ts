// OBSOLETE: use requirementsOf() in requirements.ts. This file is deleted once nothing imports it.
import { requirementsOf } from './requirements';

export function whyDockerOnly(scenario: Parameters<typeof requirementsOf>[0]): string | undefined {
  const [first] = requirementsOf(scenario);
  return first && `${first.subject} needs docker: the simulator has no kernel and no processes`;
}
