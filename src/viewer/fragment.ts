import { mostSevere, type Row, severityRank } from './data/row.js';
import type { Viewer } from './viewer.js';

/** Browsers limit how often a page may change its address. */
const SETTLE_MS = 150;

/** `#13`, or `#13&filter=…`. */
function fragmentOf({ chosen, filter }: Viewer): string {
  const parts = [chosen.value?.number, filter.value && new URLSearchParams({ filter: filter.value })];
  return `#${parts.filter(Boolean).join('&')}`;
}

/** The first of the gravest, where there is an error or a warning. */
function firstToSee(rows: readonly Row[]): Row | undefined {
  const row = mostSevere(rows, ({ worst }) => worst?.kind.severity);
  return row && severityRank(row.worst?.kind.severity) >= severityRank('warning') ? row : rows[0];
}

async function applyFragment(viewer: Viewer): Promise<void> {
  const fragment = location.hash.slice(1);
  const number = /^\d+(?=&|$)/.exec(fragment)?.[0];
  const filter = new URLSearchParams(fragment).get('filter') ?? '';
  if (filter !== viewer.filter.value) await viewer.applyFilter(filter);
  const named = number === undefined ? undefined : viewer.capture.row(Number(number));
  if (number !== undefined && !named) viewer.tellMissing(Number(number));
  const row = named ?? firstToSee(viewer.shown.value);
  if (row) await viewer.choose(row);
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
  viewer.filter.follow(writeSoon);
  viewer.beforeJump = () => {
    write();
    isJump = true;
  };
  addEventListener('hashchange', () => {
    clearTimeout(timer);
    isJump = false;
    void applyFragment(viewer);
  });
}
