import { expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { compileFilter, FilterError } from '../../../src/query/filter/index.js';
import { catalog } from './sample.js';

function errorOf(filter): FilterError {
  try {
    compileFilter(filter, catalog);
  } catch (error) {
    expect(error).toBeInstanceOf(FilterError);
    return error;
  }
  return expect.unreachable();
}

// ▸ marks where the caret belongs.
it.each([
  ['demo.flags ==▸', 'the filter ends'],
  ['demo.flags ▸= 1', 'compare with =='],
  ['demo ▸AND tcp', 'lower case'],
  ['demo ▸| tcp', 'write ||'],
  ['▸(demo && (tcp)', 'never closed'],
  ['demo▸)', 'expected an operator'],
  ['demo.name == ▸"abc', 'closing quote'],
  ['demo.name == ▸“abc”', 'straight quotes'],
  ["demo.name == ▸'abc'", 'double quotes'],
  ['demo.name matches "a▸\\d"', 'raw string'],
  ['demo.name == "▸\\400"', 'not an escape'],
  ['demo.name ▸not contains "a"', 'before the whole test'],
  ['demo.name matches ▸abc', 'double quotes'],
  ['demo.name matches ▸"(a"', 'missing closing )'],
  ['demo.name matches ▸"(?!a)"', 'no lookahead'],
  ['demo.name matches ▸r"(a)\\1"', 'backreference'],
  [`demo.name matches ▸"${'a{1000}'.repeat(30)}"`, 'limit'],
  ['▸demo.flgas', 'did you mean demo.flags?'],
  ['demo.id == ▸demo.flgas', 'did you mean demo.flags?'],
  ['demo.name == ▸dmeo.label', 'did you mean demo.label?'],
  ['▸demo.turns.dpth', 'did you mean demo.turns.depth?'],
  ['▸DEMO', 'did you mean demo?'],
  ['▸flags == 1', 'did you mean demo.flags?'],
  ['▸msg.latency > 1', 'did you mean msg.latency_ms?'],
  ['▸demo.role == "request"', 'msg.role'],
  ['▸demo.user == "ann"', 'demo.params.user'],
  ['▸demo.constructor', 'not a field'],
  ['▸__proto__', 'not a field'],
  ['▸tcp.len > 0', 'try msg.length'],
  ['▸tcp.flags.syn == 1', 'not packets'],
  ['▸demo.flags-1 == 0', 'space before'],
  ['demo.kind == ▸"APEND_TURN"', 'did you mean "APPEND_TURN"?'],
  ['demo.kind in {1, ▸NOPE}', 'HELLO, APPEND_TURN or ERROR'],
  ['msg.role == ▸"reply"', 'request, response or oneway'],
  ['msg.protocol == ▸"dem"', 'did you mean "demo"?'],
  ['finding.severity >= ▸warn', 'did you mean "warning"?'],
  ['finding.code == ▸hash_mismatch', 'did you mean "demo.hash_mismatch"?'],
  ['msg.type == ▸"EROR"', 'did you mean "ERROR"?'],
  ['msg.type != ▸helo', 'did you mean "HELLO"?'],
  ['msg.type in {HELLO, ▸5}', 'is never'],
  ['request.msg.type == ▸EROR', 'did you mean "ERROR"?'],
  ['vals(demo.kind) == ▸"EROR"', 'did you mean "ERROR"?'],
  ['demo.style == ▸jsn', 'did you mean "json"?'],
  ['msg.delay == ▸"nagle"', 'responder, zero_window'],
  ['finding.cause == ▸"byteorder"', 'did you mean "byte_order"?'],
  ['_ws.expert.severity == ▸3', 'note, warning or error'],
  ['▸request', 'msg.role == "request"'],
  ['▸first.request.demo.id', 'goes before a field'],
  ['request.▸demo.flgas', 'did you mean demo.flags?'],
  ['▸reqest.demo.id', 'did you mean request.demo.id?'],
  ['▸tcp.flags.fin == 1', 'who closed'],
  ['▸tcp.analysis.retransmission', 'msg.delay == "retransmission"'],
  ['▸tcp.analysis.zero_window', 'msg.delay == "zero_window"'],
  ['▸_ws.col.inof', 'did you mean _ws.col.info'],
  ['tcp.port == ▸"http"', 'holds an integer'],
  ['demo.amount > ▸"9 CSPR"', 'ordered by a number'],
  ['demo.flags == ▸09', 'holds an integer'],
  ['demo.hash == ▸abc', 'holds bytes'],
  ['demo.done == ▸maybe', 'true or false'],
  ['ip.src == ▸::1', 'use ipv6.src'],
  ['ip.src == ▸10.0.0.0/33', 'IPv4 address'],
  ['ip.src == ▸localhost', 'not looked up'],
  ['ip.src == ▸www.example.com', 'not looked up'],
  ['ipv6.src == ▸1::2::3', 'IPv6 address'],
  ['frame.time > ▸"2026-02-30"', 'date and time'],
  ['demo.flags ▸contains 1', 'string(demo.flags)'],
  ['demo.flags ▸== demo.name', 'demo.name text'],
  ['demo.name ▸+ 1 == 2', 'does not apply'],
  ['demo.flags / ▸0 == 1', 'division by zero'],
  ['demo.flags▸[0] == 1', 'cannot be sliced'],
  ['frame▸[0] == 1', 'msg.bytes'],
  ['demo▸[3-1] == 1', 'ends before'],
  ['demo▸[a] == 1', 'a slice is'],
  ['demo.flags in ▸1', 'a set such as'],
  ['demo.flags in {▸}', 'a field or a value'],
  ['▸lenn(demo.name) > 1', 'did you mean len?'],
  ['lower(▸demo.flags) == "a"', 'does not apply'],
  ['▸1 == 1', 'expected a field'],
  ['"😀" == demo.name && ▸nope', 'not a field'],
  [`${'('.repeat(101)}▸${'('.repeat(20_000)}demo`, 'nested deeper'],
  [`${'!'.repeat(101)}▸${'!'.repeat(20_000)}demo`, 'nested deeper'],
  [`demo.id${' +1'.repeat(100)} +▸1${' +1'.repeat(9000)}`, 'nested deeper'],
  [`${' '.repeat(65_536)}▸demo`, 'longer than'],
])('explains mistake %#', (marked, reason) => {
  const error = errorOf(marked.replace('▸', ''));
  expect(error.reason).toContain(reason);
  expect(error.column).toBe([...marked].indexOf('▸') + 1);
  expect(error.message.length).toBeLessThan(500);
});

it('is an input error that shows the place', () => {
  const error = errorOf('tcp &&\tdemo.flgas > 1');
  expect(error).toBeInstanceOf(InputError);
  expect(error.message.split('\n').slice(1)).toEqual(['  tcp && demo.flgas > 1', '         ^~~~~~~~~~']);
});

it('keeps the caret in place in a long filter with control characters', () => {
  const [, line, caret] = errorOf(`${'tcp && '.repeat(50)}demo.name == "\x1b[2J" && nope`).message.split('\n');
  expect(line.slice(caret.indexOf('^'))).toBe('nope');
  expect(line).not.toContain('\x1b');
});
