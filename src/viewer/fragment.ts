import { type Entry, idOf, severityOf } from './data/entry.js';
import { subsetNamed } from './data/subsets.js';
import type { Viewer } from './viewer.js';

/** Browsers limit how often a page may change its address. */
const SETTLE_MS = 150;

/** `#13`, `#13&filter=…` or `#finding-2&list=gate-1`. */
function fragmentOf({ chosen, scope: { value: scope } }: Viewer): string {
  const narrowing = scope && new URLSearchParams(typeof scope === 'string' ? { filter: scope } : { list: scope.id });
  return `#${[chosen.value && idOf(chosen.value), narrowing].filter(Boolean).join('&')}`;
}

/** The first error, or else the first warning, or else a failed gate's first offender, or else the first entry. */
function firstToSee({ shown: { value: entries }, capture }: Viewer): Entry | undefined {
  const offender = capture.report.gates
    .flatMap(({ passed, offenders }) => (passed ? [] : offenders))
    .find(({ message }) => message !== null);
  return (
    entries.find((entry) => severityOf(entry) === 'error') ??
    entries.find((entry) => severityOf(entry) === 'warning') ??
    (offender && entries.find((entry) => idOf(entry) === `${offender.message}`)) ??
    entries[0]
  );
}

async function applyFragment(viewer: Viewer): Promise<void> {
  const { capture } = viewer;
  const fragment = location.hash.slice(1);
  const [id, number] = /^(?:(\d+)|finding-\d+)(?=&|$)/.exec(fragment) ?? [];
  const parameters = new URLSearchParams(fragment);
  const scope = subsetNamed(capture, parameters.get('list') ?? '') ?? parameters.get('filter') ?? '';
  // The box may hold a filter that was mistyped or never applied.
  if (typeof scope === 'string' && scope === viewer.scope.value && viewer.progress.value === null)
    viewer.attempt.set({ text: scope, error: null });
  else await viewer.applyScope(scope);
  const named = number ? capture.row(Number(number)) : capture.placesOfFindings.find((entry) => idOf(entry) === id);
  if (number && !named) viewer.tellMissing(Number(number));
  const entry = named ?? firstToSee(viewer);
  if (entry) await viewer.choose(entry);
}

/** Keeps the address and the view in step, so that a link, a reload and Back all work. */
export async function followFragment(viewer: Viewer): Promise<void> {
  await applyFragment(viewer);
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isJump = false;
  const write = (): void => {
    const fragment = fragmentOf(viewer);
    if (fragment === location.hash) return;
    history[isJump ? 'pushState' : 'replaceState'](null, '', fragment);
    isJump = false;
  };
  const writeSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(write, SETTLE_MS);
  };
  viewer.chosen.follow(writeSoon);
  viewer.scope.follow(writeSoon);
  viewer.jumps.follow((count) => {
    if (count === 0) return;
    write();
    isJump = true;
  });
  addEventListener('hashchange', () => {
    clearTimeout(timer);
    isJump = false;
    void applyFragment(viewer);
  });
}
