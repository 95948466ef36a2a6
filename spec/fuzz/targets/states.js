// Saved states with impossible contents and a right CRC. A coder must refuse one and stay new, or else take it, go on
// without hanging, and show no data but the state's own. An encoder that takes one must write what its twin reads.
const { Errno, hibernate, restoreState, saveState } = require('lzlib-ts');
const { concat, mixed, text } = require('../../support/data');
const { drive, split } = require('../../support/drive');
const { changeState, FIELDS, readState, savedCoders } = require('../../support/states');
const { attempt } = require('../attempt');
const { mutate, pick, some } = require('../mutations');

/** Another stream leaves this in the shared buffers and memories before each case. */
const SECRET = Buffer.alloc(70_000, 'a secret of another stream. ');

function createSamples() {
  return [300, 3000, 9000].flatMap((size, seed) => {
    const messages = split((seed % 2 ? mixed : text)(2 * size, seed), size / 2);
    const options = { level: [6, 1, 4][seed], dictionarySize: 4096 };
    const [early, late] = [savedCoders(messages.slice(0, 2), options), savedCoders(messages, options)];
    const samples = early.map((coder, index) => {
      const inputs = coder.isEncoder ? messages : late[index].peer.outputs;
      return { ...coder, inputs: inputs.slice(2) };
    });
    return [...samples, withinSymbol(samples.at(-1))];
  });
}

/** Returns the sample of a `Decoder` that has waiting input and output. */
function withinSymbol(sample) {
  const [decoder, rest] = [sample.use(sample.create()), concat(...sample.inputs)];
  decoder.write(rest, 0, 50);
  decoder.read(null, 0, 5);
  return { ...sample, state: saveState(decoder), inputs: [rest.subarray(50)] };
}

function randomChange(parts, next) {
  const name = pick(next, [
    ...FIELDS.filter((field) => !/^(history|input)Size$/.test(field)),
    ...Array(3).fill('history'),
    'input',
    'probabilities',
  ]);
  if (name === 'input') return { input: text(next(100), next(100)) };
  if (name === 'history') return { history: next(4) ? mutate(parts.history, next) : Buffer.alloc(0) };
  if (name === 'probabilities')
    return {
      probabilities: Buffer.alloc(parts.probabilities.length, Buffer.from(pick(next, ['1f00', 'e107']), 'hex')),
    };
  const near = Math.max(parts[name] + next(5) - 2, 0);
  return { [name]: pick(next, [0, 1, near, near, next(16), next(5000), 2 ** next(54), 2 ** next(54) - 1]) };
}

/** Returns all that a coder outputs for `inputs`. A polled one is then driven to its end. */
function goOn(coder, { code, isEncoder }, inputs) {
  if (!isEncoder && coder.write) return [drive(coder, concat(...inputs)).output];
  if (coder.memberFinished?.()) coder.restartMember();
  return inputs.map((input) => code(coder, input));
}

function runCase(samples, next) {
  const sample = pick(next, samples);
  const { create, peer, inputs, isEncoder } = sample;
  const [sender, receiver] = isEncoder ? [sample, peer] : [peer, sample];
  const others = [sender.create(), receiver.create()];
  receiver.code(others[1], sender.code(others[0], SECRET));
  others.forEach((other) => other.close());

  const parts = readState(sample.state);
  const state = changeState(sample.state, Object.assign(...some(next, 1, 3, () => randomChange(parts, next))));
  const coder = create();
  const refusal = attempt(() => restoreState(coder, state));
  if (refusal.errno !== Errno.Ok) {
    const staysNew = attempt(() => restoreState(coder, sample.state)).errno === Errno.Ok;
    coder.close();
    return { ...refusal, problem: refusal.problem ?? (staysNew ? undefined : 'a refusal changed the coder') };
  }
  const again = saveState(coder);
  if (next(2)) hibernate(coder);
  const { errno, value: outputs = [], problem } = attempt(() => goOn(coder, sample, inputs));
  coder.close();
  const result = { errno, output: concat(...outputs), problem };
  if (concat(again, ...outputs).includes('secret')) return { ...result, problem: "another stream's data shows" };
  if (!isEncoder || problem) return result;
  if (errno !== Errno.Ok) return { ...result, problem: 'an encoder fails' };
  // With compact frames and message streams, a decoder can start from the same state.
  if (readState(peer.state).kind !== parts.kind) return result;
  const twin = peer.create();
  const decoded = attempt(() => (restoreState(twin, again), concat(...outputs.map((bytes) => peer.code(twin, bytes)))));
  return decoded.value?.equals(concat(...inputs))
    ? result
    : { ...result, problem: `the twin fails: ${decoded.message}` };
}

module.exports = { createSamples, runCase };
