/** Reads the baseline of a comparison: any input, or a JSON report. */
import { basename } from 'node:path';
import { InputError, OutputError } from '../base/errors.js';
import { type Input, type Source, sourceOf } from '../input/source.js';
import { endpointText } from '../model/endpoint.js';
import type { Message } from '../model/message.js';
import { plainObject } from '../output/records/values.js';
import { holdsTag } from '../output/redaction/tags.js';
import type { JsonObject } from '../query/compare/diff.js';
import type { ComparedMessage, Recording } from '../query/compare/index.js';
import { looksLikeReport, ReportParser } from '../query/compare/report-parser.js';
import { compileFilter } from '../query/filter/index.js';
import type { GateResult } from '../query/gates.js';
import { chunksOf, decompressed, peek } from './baseline-chunks.js';
import { fieldCatalog } from './catalog.js';
import { Driver } from './driver.js';
import { createRegistry, type ReadOptions } from './options.js';
import { checkedRecord } from './record-check.js';
import { messageOf } from './record-message.js';

export type BaselineOptions = ReadOptions & { readonly defaultKeyLog?: string };

/** A gate that has passed. `Coverage` overrules it, and says why, if the baseline was not checked in full. */
const READ_WHOLE: GateResult = {
  gate: 'fail_on_diff',
  condition: '',
  name: '',
  passed: true,
  matches: 0,
  text: '',
  offenders: [],
};

export function baselineName(input: Input): string {
  return typeof input === 'string' ? basename(sourceOf(input).name) : 'the baseline';
}

/** Throws InputError unless all of it was read, and it holds a message. */
export async function readBaseline(input: Input, options: BaselineOptions, recording: Recording): Promise<void> {
  const source = sourceOf(input);
  const chunks = chunksOf(input, source, options.signal);
  let content: AsyncGenerator<Buffer> | undefined;
  try {
    content = decompressed(await peek(chunks));
    const { head, whole } = await peek(content);
    const isReport = looksLikeReport(head);
    const canRestart = source.size !== undefined && input !== '-';
    const decoded = await (isReport
      ? readReport(whole, options, recording)
      : readCapture(canRestart ? source : sourceOf(whole), options, recording));
    if (decoded === 0) throw new InputError(`it holds no message${isReport ? '; write the report without -q' : ''}`);
    if (recording.messages === 0) throw new InputError('none of its messages matches the display filter');
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof OutputError) throw error;
    throw new InputError(
      `cannot compare with ${typeof input === 'string' ? source.name : 'the baseline'}: ${error.message}`,
    );
  } finally {
    await content?.return(undefined);
    await chunks.return(undefined);
  }
}

export function recordMessage(message: Message, recording: Recording): void {
  recording.add(comparedMessage(message));
  for (const { kind } of message.findings) recording.addFinding(kind, message.number);
}

function comparedMessage(message: Message): ComparedMessage {
  const { number, stream, protocol, type, role, from, length, responseTo, latencyMs, info, fields, findings } = message;
  const server = from === 'client' ? message.destination : message.source;
  return {
    number,
    stream,
    protocol,
    type,
    role,
    from,
    length,
    responseTo,
    latencyMs,
    info,
    server: server && endpointText(server),
    values: plainObject(fields),
    tree: fields,
    findings: findings.map(({ kind }) => kind),
  };
}

/** Gives the number of messages before the display filter. */
async function readCapture(source: Source, options: BaselineOptions, recording: Recording): Promise<number> {
  // --input-format applies to the inputs only.
  const driver = new Driver({ ...options, inputFormat: undefined });
  try {
    if (options.defaultKeyLog) driver.pipeline.followKeyLog(options.defaultKeyLog);
  } catch (error) {
    // The run itself remarks on a key log that is of no use.
    if (!(error instanceof InputError)) throw error;
  }
  driver.listener = {
    message: (message) => recordMessage(message, recording),
    finding: ({ kind, message }) => recording.addFinding(kind, message?.number ?? null),
  };
  driver.need([{ fields: 'all', info: true }]);
  for await (const _ of driver.read([source]));
  const [failure] = driver.finish();
  const { passed, text } = driver.coverage.overrule(READ_WHOLE);
  if (failure ?? (!passed && driver.pipeline.messages > 0)) throw new InputError(failure ?? text);
  return driver.pipeline.messages;
}

async function readReport(
  chunks: AsyncIterable<Buffer>,
  options: BaselineOptions,
  recording: Recording,
): Promise<number> {
  const filter = options.filter?.trim() ? compileFilter(options.filter, fieldCatalog(createRegistry(options))) : null;
  let count = 0;
  let isFromFirstVersion = false;
  const onMessage = (json: JsonObject, index: number): void => {
    const record = checkedRecord(json, index);
    isFromFirstVersion ||= !Object.hasOwn(json, 'timing');
    count++;
    // Tags differ from run to run, so each would show as a change.
    if (holdsTag(record.type) || holdsTag(record.values))
      throw new InputError(
        'it was written with --redact, so it lacks the values; compare with the capture or an unredacted report, and give --redact to that run',
      );
    if (filter?.readsBytes || filter?.readsRelativeTime || (filter?.fieldNames.size && !record.tree))
      throw new InputError('the display filter reads what this report does not hold; compare with a capture');
    if (filter?.matches(messageOf(record, filter)) === false) return;
    recording.add({
      ...record,
      tree: record.tree,
      responseTo: record.response_to,
      latencyMs: record.latency_ms,
      server: record.from === 'client' ? record.dst : record.src,
    });
  };
  const parser = new ReportParser(onMessage, (json) => {
    const { severity, code, message } = Object(json);
    recording.addFinding(
      { severity: String(severity), code: String(code) },
      typeof message === 'number' ? message : null,
    );
  });
  for await (const chunk of chunks) {
    if (options.signal?.aborted) throw new InputError('it was not read to its end');
    parser.write(chunk);
  }
  parser.end();
  // Version 1.0.0 raised fewer kinds of finding, so the same traffic would seem to have got worse.
  recording.alarms.holds = isFromFirstVersion ? 'none' : parser.hasFindings ? 'all' : 'own';
  return count;
}
