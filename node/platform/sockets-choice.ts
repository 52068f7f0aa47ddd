// How a user chooses what a node's sockets are made of. The orchestrator passes the variable on to its containers.

export const SOCKETS_VARIABLE = 'CATENET_SOCKETS';
/** `auto` is `batched` where that works, and else `dgram`. */
const CHOICES = ['auto', 'batched', 'dgram'] as const;
export type SocketsChoice = (typeof CHOICES)[number];

/** Throws, in words for the user, if the variable has a value that is none of these. */
export function readSocketsChoice(text: string | undefined): SocketsChoice {
  const choice = CHOICES.find((each) => each === (text || 'auto'));
  if (choice) return choice;
  throw new Error(
    `${SOCKETS_VARIABLE} is ${JSON.stringify(text)}: it has to be one of ${CHOICES.join(', ')}`,
  );
}
