// Damages lzip files, and recovers them. C lzlib judges each member that is said to be intact or repaired.
const { Errno, LzipError } = require('lzlib-ts');
const { findMembers, merge, repair, salvage } = require('lzlib-ts/recover');
const { withNoise, withWrongBit, withWrongByte, withZeros } = require('../../support/damage');
const { concat } = require('../../support/data');
const { attempt } = require('../attempt');
const { createMembers, decodeInC, missing, trailingData } = require('../lzip-members');
const { mutate, pick, some } = require('../mutations');

const createSamples = () => createMembers([0, 1, 40, 150, 400]);

/** The code of a search that was stopped. Recovery itself never ends with it. */
const STOPPED = Errno.SequenceError;
const MAX_STEPS = 5000;

/** A hopeless search may take minutes, so this stops it. It counts calls and not time, so that a seed fixes the case. */
function limitedSearch() {
  let callsLeft = MAX_STEPS;
  const onProgress = () => {
    if (callsLeft-- === 0) throw new LzipError('the search was stopped', STOPPED, 0);
  };
  return { onProgress };
}

function judgeRegions(regions, bytes, members) {
  let end = 0;
  for (const { offset, size, state } of regions) {
    if (offset !== end || size <= 0) return 'the regions do not follow each other';
    end += size;
    if (state === 'intact' && !decodeInC(bytes.subarray(offset, end)).isSound)
      return `C refuses the member at ${offset}`;
  }
  if (end !== bytes.length) return 'the regions do not cover the file';
  for (const { bytes: member } of members) {
    const at = bytes.indexOf(member);
    const isFound = regions.some(({ offset, state }) => offset === at && state === 'intact');
    if (at >= 0 && !isFound) return `the intact member at ${at} is missed`;
  }
}

function judgeSalvage({ data, losses }, regions, bytes) {
  const placesOf = (parts) => parts.map(({ offset, size }) => [offset, size]).join();
  if (placesOf(losses) !== placesOf(regions.filter(({ state }) => state !== 'intact'))) return 'the losses differ';
  const intact = regions.filter(({ state }) => state === 'intact');
  let end = 0;
  for (const { offset, size } of intact) {
    const { output } = decodeInC(bytes.subarray(offset, offset + size));
    const start = Buffer.from(data).indexOf(output, end);
    if (start < 0) return `the data of the member at ${offset} is lost`;
    end = start + output.length;
  }
  if (end < data.length && losses.length === 0) return 'there is data from no member';
}

function trySalvage(members, trailing, next) {
  const bytes = mutate(concat(...members.map(({ bytes }) => bytes), trailing), next);
  const found = attempt(() => [findMembers(bytes), salvage(bytes)]);
  if (found.errno !== Errno.Ok) return { ...found, problem: found.message };
  const [regions, salvaged] = found.value;
  return { ...found, problem: judgeRegions(regions, bytes, members) ?? judgeSalvage(salvaged, regions, bytes) };
}

/** A file that is given as mended must hold only the original members' data, and all of it if `mustSucceed`. */
function judgeMended(mended, members, mustSucceed) {
  if (mended.errno !== Errno.Ok)
    return mustSucceed && mended.errno !== STOPPED ? { ...mended, problem: mended.message } : mended;
  const theirs = decodeInC(Buffer.from(mended.value));
  let end = 0;
  const parts = theirs.members.map(({ dataSize }) => theirs.output.subarray(end, (end += dataSize)));
  const isOriginal = parts.length > 0 && parts.every((part) => members.some(({ data }) => data.equals(part)));
  if (!isOriginal || theirs.errno === Errno.DataError) return { ...mended, problem: 'C finds other data, or an error' };
  const isWhole = theirs.output.equals(concat(...members.map(({ data }) => data)));
  return { ...mended, problem: mustSucceed && !isWhole ? 'data is lost' : undefined };
}

function tryRepair(members, trailing, next) {
  const isRepairable = next(3) > 0;
  const spoil = (bytes) => (next(2) ? bytes : pick(next, [withWrongBit, withWrongBit, withWrongByte])(bytes, next));
  const file = concat(...members.map(({ bytes }) => spoil(bytes)), trailing);
  const bytes = isRepairable ? file : mutate(file, next);
  const repaired = attempt(() => repair(bytes, limitedSearch()));
  return judgeMended(repaired, members, isRepairable && trailing.length === 0);
}

function tryMerge(members, trailing, next) {
  const file = concat(...members.map(({ bytes }) => bytes), trailing);
  const spans = some(next, 2, 4, (_, start = next(file.length)) => [start, start + 1 + next(60)]);
  const copies = spans.map(([start, end]) => pick(next, [withZeros, withNoise])(file, start, end, next(1e9)));
  const isApart = spans.every(([start, end], copy) =>
    spans.slice(0, copy).every(([from, to]) => to <= start || end <= from),
  );
  const merged = attempt(() => merge(copies, limitedSearch()));
  return judgeMended(merged, members, isApart && trailing.length === 0);
}

function runCase(samples, next) {
  const members = some(next, 1, 4, () => pick(next, samples));
  return pick(next, [trySalvage, tryRepair, tryMerge])(members, trailingData(samples, next), next);
}

module.exports = { missing, createSamples, runCase };
