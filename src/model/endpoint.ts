export interface Endpoint {
  /** Dotted IPv4, or IPv6 in its short form without brackets. */
  readonly address: string;
  readonly port: number;
}

/** One of the two ends of a conversation. Which of them is the client is often learnt only later. */
export type Side = 0 | 1;

export type Peer = 'client' | 'server';

export const SIDES: readonly Side[] = [0, 1];

export function otherSide(side: Side): Side {
  return side === 0 ? 1 : 0;
}

export function endpointText({ address, port }: Endpoint): string {
  return address.includes(':') ? `[${address}]:${port}` : `${address}:${port}`;
}
