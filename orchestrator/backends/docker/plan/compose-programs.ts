// What becomes of a program's `files`, `setup`, `ready` and `after` in a compose file.
import { InputError } from '../../../base/errors';
import { shellWord } from '../../../base/shell';
import { quote } from '../../../base/wording';
import { STREAMS } from '../../../matchers/result';
import {
  nodesWithKernel,
  programOf,
  type Program,
  type ReadyCheck,
  type Topology,
} from '../../../topology/common/topology';
import { describeKernelNode } from '../../common/describe-node';
import { programService } from './names';

/** Why a compose file cannot express this program. */
function problemsOf({ files, setup, ready }: Program): string[] {
  const problems: string[] = [];
  if (files)
    problems.push('"files": Compose can only mount the local files, and cannot give a program its own copy');
  if (setup)
    problems.push('"setup": a compose file cannot run commands and then the entry point of an image');
  if (ready && ready.exit !== '0')
    problems.push('"exit" in "ready": a health check passes only with exit code 0');
  const [matcher] = STREAMS.flatMap((stream) => ready?.[stream] ?? []).filter(
    ({ kind }) => kind === 'matches' || kind === 'is',
  );
  if (matcher)
    problems.push(`"${matcher.kind}" in "ready": a health check has only sh to judge the output with`);
  if (ready && STREAMS.filter((stream) => ready[stream].length > 0).length > 1)
    problems.push(
      'more than one of "output", "stdout" and "stderr" in "ready": a health check reads one stream',
    );
  return problems;
}

/** Throws an InputError if a compose file would lose something that the topology says of a program. */
export function checkProgramsForCompose(topology: Topology): void {
  const problems = nodesWithKernel(topology).flatMap((node) =>
    (node.program ? problemsOf(node.program) : []).map(
      (problem) => `  ${describeKernelNode(node)} has ${problem}`,
    ),
  );
  if (problems.length === 0) return;
  const remedy = 'start the lab with "catenet up", or build what the program needs into its image';
  throw new InputError(
    [`topology ${quote(topology.name)} cannot be written as a compose file:`, ...problems, remedy].join('\n'),
  );
}

/** The entries of `depends_on` for the hosts in `after`. */
export const dependenciesOf = (topology: Topology, { after = [] }: Program): Record<string, object> =>
  Object.fromEntries(
    after.map((host) => [
      programService(host),
      { condition: programOf(topology, host)?.ready ? 'service_healthy' : 'service_started' },
    ]),
  );

const REDIRECTIONS = { output: '2>&1', stdout: '', stderr: '2>&1 >/dev/null' } as const;
/** Removes the white space at both ends of $out. */
const TRIM = 'text=${out#"${out%%[![:space:]]*}"}; text=${text%"${text##*[![:space:]]}"}';

/** A command that exits with 0 exactly if the check passes. */
export function readyCommand(ready: ReadyCheck): readonly string[] {
  const stream = STREAMS.find((each) => ready[each].length > 0);
  if (stream === undefined) return ready.command;
  const tests = ready[stream].map(({ kind, text }) => {
    if (kind === 'equals') return `${TRIM}; [ "$text" = ${shellWord(text.trim())} ] || exit 1`;
    const [ifFound, otherwise] = kind === 'lacks' ? ['exit 1', ''] : ['', 'exit 1'];
    return `case $out in *${shellWord(text)}*) ${ifFound};; *) ${otherwise};; esac`;
  });
  // The dot keeps the shell from dropping the line breaks at the end of the output.
  const run = `out=$("$@" ${REDIRECTIONS[stream]} && echo .) || exit 1; out=\${out%.}`;
  return ['sh', '-c', [run, ...tests].join('\n'), 'sh', ...ready.command];
}
