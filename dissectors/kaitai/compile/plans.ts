import type { ByteOrder } from '../../../src/kit/index.js';
import { typesIn, type UserType } from '../description/model.js';
import { BYTE_ORDERS, casesOf } from '../description/names.js';
import type { Node } from '../description/node.js';
import { compileAs } from '../expression/compiler.js';
import { compileSwitch } from '../expression/switch.js';
import { Failure } from '../parse/failure.js';
import type { Processes } from '../parse/process.js';
import type { Evaluate, Plan } from '../parse/struct.js';
import { compileMember } from './member.js';

export type Plans = ReadonlyMap<UserType, Plan>;

/** Compiles every type of these files to closures. Throws a Mistake. */
export function compilePlans(files: readonly UserType[], processes: Processes = {}): Plans {
  // Types refer to each other in circles, so all plans exist before any is filled.
  const plans = new Map<UserType, Plan>(
    files.flatMap(typesIn).map((type) => [type, { type, steps: [], parameters: [], sequence: [], instances: [] }]),
  );
  for (const [type, plan] of plans) {
    for (const member of type.members.values()) {
      const step = compileMember(member, { plans, processes });
      plan.steps[member.index] = step;
      const { role } = member;
      (role === 'parameter' ? plan.parameters : role === 'sequence' ? plan.sequence : plan.instances).push(step);
    }
    const [endian, summary] = [type.meta?.get('endian'), type.node.get('to-string')];
    if (endian?.isMap) plan.byteOrder = compileByteOrder(endian, type);
    else endian?.choice(BYTE_ORDERS);
    type.meta?.get('bit-endian')?.choice(BYTE_ORDERS);
    plan.summary = summary && compileAs('text', summary, { type });
  }
  return plans;
}

function compileByteOrder(endian: Node, type: UserType): Evaluate<ByteOrder> {
  const branches = casesOf(endian).map(({ label, value }) => ({ label, result: value.choice(BYTE_ORDERS) }));
  const pick = compileSwitch(endian.require('switch-on'), branches, { type });
  return (struct) => {
    const order = pick(struct);
    if (order) return order;
    throw new Failure('malformed', `no case gives the byte order of ${type.name} (${endian.place})`);
  };
}
