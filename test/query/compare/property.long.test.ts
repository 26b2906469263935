import { expect, test } from 'vitest';
import { run } from '../../../src/api/index.js';
import { capture, random, randomScript, type Script, type Step } from './simulation.js';

/** Set COMPARE_ROUNDS for a longer search. */
const ROUNDS = Number(process.env.COMPARE_ROUNDS ?? 60);

async function compared(baseline: Script, current: Script, seed: number) {
  return (await run([capture(current, 2 * seed)], { baseline: capture(baseline, 2 * seed + 1) })).diff;
}

test('renumbering ids and reordering connections gives no change', async () => {
  for (let seed = 0; seed < ROUNDS; seed++) {
    const script = randomScript(random(seed));
    expect(await compared(script, script, seed), `seed ${seed}`).toMatchObject({
      same: script.flat().length,
      changes: [],
    });
  }
});

/** Whether a later step would show what this one did, which would be a second change on the wire. */
function hasEffects(script: Script, step: Step): boolean {
  const isRead = (other: Step) =>
    other.context === step.context || (step.op === 'append' && other.op === 'fork' && other.turn === step.turn);
  const steps = script.flat();
  return step.op !== 'head' && step.op !== 'last' && steps.slice(steps.indexOf(step) + 1).some(isRead);
}

/** Each gives what takes a step's place, or nothing if it does not apply. */
const EDITS: [string, string, (step: Step, earlier: Step[]) => Step[] | false][] = [
  ['an inserted poll', 'added', (step) => [step, { op: 'head', context: step.context }]],
  ['an inserted context', 'added', (step) => [{ op: 'create', context: 'new' }, step]],
  ['a request left out', 'removed', () => []],
  ['another text', 'changed', (step) => step.op === 'append' && [{ ...step, text: 'z' }]],
  ['another version', 'changed', (step) => step.op === 'append' && [{ ...step, version: 2 }]],
  ['keys as text', 'changed', (step) => step.op === 'append' && [{ ...step, textKeys: true }]],
  ['another limit', 'changed', (step) => step.op === 'last' && [{ ...step, limit: 9 }]],
  [
    'a fork from the wrong turn',
    'changed',
    (step, earlier) => {
      const other = earlier.findLast((each) => each.op === 'append' && step.op === 'fork' && each.turn !== step.turn);
      return step.op === 'fork' && other?.op === 'append' && [{ ...step, turn: other.turn }];
    },
  ],
  [
    'the head of the wrong context',
    'changed',
    (step, earlier) => {
      const other = earlier.find(({ context }) => context !== step.context);
      return step.op === 'head' && other !== undefined && [{ ...step, context: other.context }];
    },
  ],
];

test.each(EDITS)('%s is exactly one change', async (name, kind, edit) => {
  let planted = 0;
  for (let seed = 0; planted < ROUNDS / 3; seed++) {
    const next = random(seed);
    const script = randomScript(next);
    const connection = script[next(script.length)];
    const at = next(connection.length);
    const steps = edit(connection[at], connection.slice(0, at));
    if (!steps || (kind !== 'added' && hasEffects(script, connection[at]))) continue;
    planted++;
    const edited = script.map((each) => (each === connection ? each.toSpliced(at, 1, ...steps) : each));
    const { changes } = await compared(script, edited, seed);
    expect
      .soft(
        changes.map((change) => change.kind),
        `${name}, seed ${seed}`,
      )
      .toEqual([kind]);
  }
});
