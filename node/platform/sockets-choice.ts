// The environment variable that selects a node's kind of sockets. The orchestrator passes it on to its containers.

export const SOCKETS_VARIABLE = 'CATENET_SOCKETS';
/** `auto` means `batched` where that works, and `dgram` elsewhere. */
const CHOICES = ['auto', 'batched', 'dgram'] as const;
export type SocketsChoice = (typeof CHOICES)[number];

/** Throws an error for the user if the value is not one of the choices. */
export function readSocketsChoice(text: string | undefined): SocketsChoice {
  const choice = CHOICES.find((each) => each === (text || 'auto'));
  if (choice) return choice;
  throw new Error(
    `${SOCKETS_VARIABLE} is ${JSON.stringify(text)}: it has to be one of ${CHOICES.join(', ')}`,
  );
}
