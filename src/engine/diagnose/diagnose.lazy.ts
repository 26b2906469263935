import type { Protocol } from '../protocol.js';
import { Diagnoser, type Mistake, type Suspect } from './diagnoser.js';

const diagnosers = new WeakMap<Protocol, Diagnoser>();

export function diagnose(protocol: Protocol, suspect: Suspect): Mistake | null {
  const diagnoser = diagnosers.get(protocol) ?? new Diagnoser(protocol);
  diagnosers.set(protocol, diagnoser);
  return diagnoser.diagnose(suspect);
}
