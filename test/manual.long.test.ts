// Runs the commands and programs that README.md and docs/ print. docs/architecture.md says which blocks those are.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BIN, cli, fixture, plainEnvironment, ROOT, scratchFolder } from './support/cli.js';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md'))
  .map((page) => [page, readFileSync(join(ROOT, page), 'utf8')]);

const has = (program: string) => spawnSync(program, ['--version']).status === 0;
const canRun = (script: string) => has('bash') && (!/\bjq /.test(script) || has('jq'));
const blocks = (text: string, language: string) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, block]) => block);

/** Runs a program as in a project that has the package installed. */
function runInProject([program, ...args]: string[]) {
  const cwd = scratchFolder();
  const bin = join(cwd, 'node_modules/.bin');
  mkdirSync(bin, { recursive: true });
  symlinkSync(BIN, join(bin, 'binproto-dissect'));
  symlinkSync(ROOT, join(cwd, 'node_modules/binproto-dissect'));
  for (const folder of ['fixtures', 'docs']) symlinkSync(join(ROOT, folder), join(cwd, folder));
  copyFileSync(fixture('demo.pcap'), join(cwd, 'capture.pcap'));
  const env = plainEnvironment({ PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter) });
  return spawnSync(program, args, { cwd, env, encoding: 'utf8', input: '', maxBuffer: 2 ** 28 });
}

/** The output as shown, where a line of `…` stands for any lines. */
function patternOf(shown: string): RegExp {
  const parts = shown.split(/^ *…\n/m).map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${parts.join('(?:.*\n)*')}$`);
}

describe.each(PAGES)('%s', (page, text) => {
  test('links only to files that exist', () => {
    const targets = [...text.matchAll(/\]\((?!https?:)([^)#]+)[^)]*\)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });

  for (const script of blocks(text, 'sh')) {
    test.runIf(canRun(script))(`runs ${script.split('\n')[0]}`, () => {
      const { status, stderr } = runInProject(['bash', '-e', '-o', 'pipefail', '-c', script]);
      expect(status, stderr).toBe(0);
    });
  }

  for (const session of blocks(text, 'console')) {
    const COMMAND = /^\$ ((?:.*[\\|]\n)*.*)\n/gm;
    const script = [...session.matchAll(COMMAND)].map(([, command]) => command).join('\n');
    test.runIf(canRun(script))(`shows the output of ${script.split('\n')[0]}`, () => {
      const { stdout } = runInProject(['bash', '-c', `exec 2>&1\n${script}`]);
      expect(stdout).toMatch(patternOf(session.replace(COMMAND, '')));
    });
  }

  for (const program of blocks(text, 'js')) {
    test(`runs ${program.split('\n')[0]}`, () => {
      const { status, stderr } = runInProject([process.execPath, '--input-type=module', '-e', program]);
      expect(status, stderr).toBe(0);
    });
  }
});

test('the guide prints the example as it is', () => {
  const guide = readFileSync(join(ROOT, 'docs/dissectors.md'), 'utf8');
  expect(blocks(guide, 'js')).toEqual([readFileSync(join(ROOT, 'docs/memcached.mjs'), 'utf8')]);
});

test('the README names every page, and the pages every finding', () => {
  const [[, readme], ...others] = PAGES;
  expect(others.map(([page]) => page).filter((page) => !readme.includes(`(${page})`))).toEqual([]);
  const codes = cli(['-G', 'findings']).stdout.match(/^\S+/gm);
  expect(codes.filter((code) => !others.some(([, text]) => text.includes(`\`${code}\``)))).toEqual([]);
});

test("the help's examples that read a file or hex run", () => {
  const examples = cli(['--help']).stdout.split('Examples:\n')[1].trim().split('\n');
  const statuses = examples
    .filter((line) => !line.includes('--relay'))
    .map((line) => runInProject(['sh', '-c', line]).status);
  // The demo has errors, so the gate fails.
  expect(statuses).toEqual([0, 0, 0, 1]);
});
