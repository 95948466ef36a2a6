import { type Coder, Decoder, Encoder, Errno, LZ_min_dictionary_size } from '../../index.js';
import { CommandError, Status } from './failure.js';
import type { Input } from './input.js';
import type { Settings } from './options.js';
import { OutputFile, type Sink } from './output.js';
import type { Reporter } from './report.js';
import { handleSignals } from './waiting.js';

/** Keeps each `read` short enough for signals and progress. */
const WORK_LIMIT = 1 << 16;
const SIGNAL_MILLISECONDS = 20;
const buffer = new Uint8Array(1 << 16);

/** One input on its way to an output, or to nowhere for `-t`. */
export interface Job {
  readonly input: Input;
  readonly output: Sink | null;
  readonly settings: Settings;
  readonly reporter: Reporter;
}

/** Current lzip refuses this in a named file, where it can hide a lost member. */
export function emptyMemberError({ label }: Input): CommandError {
  return new CommandError(`${label}: Empty member not allowed in a multimember file.`, Status.BadInput);
}

function coderError(coder: Coder, { label }: Input): CommandError {
  const errno = coder.errno();
  const isBadInput = errno === Errno.HeaderError || errno === Errno.UnexpectedEof || errno === Errno.DataError;
  const status = isBadInput ? Status.BadInput : errno === Errno.MemError ? Status.Environment : Status.Bug;
  return new CommandError(`${label}: ${coder.errorMessage().replace('the legacy option', '--legacy')}`, status);
}

let signalTime = Date.now();

/** Moves one `read`'s worth to the output. Gives false if the coder has failed. */
async function transfer(coder: Coder, { input, output, reporter }: Job): Promise<boolean> {
  const count = coder.read(output && buffer, 0, buffer.length);
  if (count > 0) await output?.write(buffer.subarray(0, count));
  if (Math.abs(Date.now() - signalTime) >= SIGNAL_MILLISECONDS) {
    reporter.progress(input, coder.totalInSize());
    await handleSignals();
    signalTime = Date.now();
  }
  return count >= 0;
}

/** Compresses one input, into as many members and volumes as the limits call for. */
export async function compressFile(job: Job): Promise<void> {
  const { input, output, settings, reporter } = job;
  const volumes = output instanceof OutputFile && settings.volumeSize < Infinity ? output : null;
  let volumeRoom = volumes ? settings.volumeSize : Infinity;
  const encoder = new Encoder({
    ...settings.encoder,
    memberSize: Math.min(settings.memberSize, volumeRoom),
    workLimit: WORK_LIMIT,
  });

  /** Reads all there is. A member that ends here has input left over, so another follows. */
  async function drain(): Promise<void> {
    while (encoder.hasWork()) if (!(await transfer(encoder, job))) throw coderError(encoder, input);
    if (!encoder.memberFinished() || encoder.finished()) return;
    volumeRoom -= encoder.memberPosition();
    if (volumeRoom < LZ_min_dictionary_size()) {
      volumes?.nextVolume();
      volumeRoom = settings.volumeSize;
    }
    encoder.restartMember(Math.min(settings.memberSize, volumeRoom));
  }

  try {
    // Nothing is read until the encoder is full, so that a small input gets a small dictionary.
    for await (const chunk of input.chunks(output instanceof OutputFile)) {
      for (let taken = 0; taken < chunk.length;) {
        if (encoder.writeSize() <= 0) await drain();
        taken += Math.max(encoder.write(chunk, taken), 0);
      }
    }
    do {
      encoder.finish();
      await drain();
    } while (!encoder.finished());
    reporter.compressed(input, encoder.totalInSize(), encoder.totalOutSize());
  } finally {
    encoder.close();
  }
}

/** Decompresses or tests one input. All that can be decoded is written before an error is thrown. */
export async function decompressFile(job: Job): Promise<void> {
  const { input, output, settings, reporter } = job;
  const decoder = new Decoder({ legacy: settings.legacy });
  let memberCount = 0;
  let hasEmptyMember = false;

  /** Reads all there is. Gives false at allowed trailing data. */
  async function drain(): Promise<boolean> {
    while (decoder.hasWork()) {
      if (!(await transfer(decoder, job))) return passTrailingData();
      if (!decoder.memberFinished()) continue;
      memberCount++;
      hasEmptyMember ||= decoder.dataPosition() === 0;
      reporter.memberDecoded(input, decoder);
    }
    return true;
  }

  function passTrailingData(): false {
    const isCorruptHeader = decoder.errno() === Errno.DataError && decoder.memberPosition() === 0;
    const isTrailing =
      memberCount > 0 && (decoder.errno() === Errno.HeaderError || (isCorruptHeader && settings.looseTrailing));
    if (isTrailing) reporter.trailingData(input, decoder.unusedInput(), settings.trailingError ?? false);
    if (!isTrailing || settings.trailingError) throw coderError(decoder, input);
    return false;
  }

  async function decodeAll(): Promise<void> {
    for await (const chunk of input.chunks(output instanceof OutputFile)) {
      for (let taken = 0; taken < chunk.length;) {
        taken += Math.max(decoder.write(chunk, taken), 0);
        if (!(await drain())) return;
      }
    }
    decoder.finish();
    await drain();
  }

  try {
    await decodeAll();
    if (hasEmptyMember && memberCount > 1 && !input.isStdin) throw emptyMemberError(input);
    reporter.decoded(input);
  } finally {
    decoder.close();
  }
}
