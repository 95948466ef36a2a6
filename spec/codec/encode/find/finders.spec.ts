// Each finder against a search of every earlier position.
import { Backend } from '../../../../lib/codec/encoder-backend';
import { BlockFinder } from '../../../../lib/codec/encode/find/block/block-finder';
import { ChainFinder } from '../../../../lib/codec/encode/find/chain-finder';
import { foundMatches } from '../../../../lib/codec/encode/find/found-matches';
import { LinkPages, pageBits } from '../../../../lib/codec/encode/find/link-pages';
import { TreeFinder } from '../../../../lib/codec/encode/find/tree-finder';
import { EncoderWindow } from '../../../../lib/codec/encode/window';
import { concat, fibonacci, mixed, randomBytes, records, seeded, text } from '../../../support/data';

const { max, min } = Math;
const [REACH, COMPARE_LIMIT, MAIN_PREFIX] = [4096, 40, 5];
const settings = { prefixWidths: [3, 4, MAIN_PREFIX], depth: 10_000, compareLimit: COMPARE_LIMIT };
const blockSettings = (margin) => ({
  ...settings,
  prefixWidths: [3, 4],
  repeatHeadLength: margin,
  repeatTailLength: margin,
});

function blockFinder(window, repeatTail) {
  const finder = new BlockFinder(window, blockSettings(repeatTail), window.end, false);
  finder.startBlock(window.end);
  return finder;
}

const FINDERS = {
  chain: (window) => new ChainFinder(window, settings),
  tree: (window) => new TreeFinder(window, settings, 2 * COMPARE_LIMIT),
  block: (window) => blockFinder(window, 1 << 20),
};
const INPUTS = {
  text: text(9000),
  records: records(9000),
  'two letters': Buffer.from(randomBytes(9000).map((byte) => byte & 1)),
  Fibonacci: fibonacci(3000),
};

function lengthAt(data, index, distance) {
  let length = 0;
  while (
    length < COMPARE_LIMIT &&
    index + length < data.length &&
    data[index + length] === data[index + length - distance]
  )
    length++;
  return length;
}

function longestAt(data, index) {
  let longest = 0;
  for (let distance = min(index, REACH); distance > 0; distance--)
    longest = max(longest, lengthAt(data, index, distance));
  return longest;
}

/** Searches as a parser would, skipping some positions. Checks that every match is true, and yields the longest. */
function* search(create, data, budget = 100) {
  const window = new EncoderWindow(REACH, 1 << 20, () => {});
  window.append(data, 0, data.length);
  const finder = create(window);
  finder.restart();
  const next = seeded(1);
  for (let index = 1; index < data.length; index += 1 + next(12)) {
    window.position = index;
    while (finder.maintain(budget) > 0);
    const found = foundMatches.slice(0, finder.find(index));
    for (let pair = 0; pair < found.length; pair += 2) {
      const [length, distance] = found.subarray(pair);
      const isRising = pair === 0 || length > found[pair - 2];
      const isTrue = distance > 0 && distance <= Math.min(index, REACH) && lengthAt(data, index, distance) >= length;
      if (!isRising || !isTrue) throw new Error(`at ${index}, a bad match among ${found}`);
    }
    yield { index, length: found.at(-2) ?? 0 };
  }
}

describe.each(Object.entries(FINDERS))('the %s finder', (_, create) => {
  test.each(Object.entries(INPUTS))('finds the longest match in %s', (_, data) => {
    const results = [...search(create, data)].map((result) => ({ ...result, best: longestAt(data, result.index) }));
    const long = results.filter(({ best }) => best >= MAIN_PREFIX);
    expect(long.length).toBeGreaterThan(200);
    expect(long.filter(({ length, best }) => length !== best)).toEqual([]);
    // A short gram's table keeps one position a bucket, so it may miss a few.
    const short = results.filter(({ best }) => best === 4);
    expect(short.filter(({ length }) => length < 4).length).toBeLessThanOrEqual(short.length / 3);
  });

  test('finds the same whatever the budget of its maintenance', () => {
    const data = mixed(70_000);
    expect([...search(create, data, 1)]).toEqual([...search(create, data, 1e6)]);
  });
});

test('inside a long repeat, the block finder gives its distance', () => {
  const piece = randomBytes(1500);
  const results = [...search((window) => blockFinder(window, COMPARE_LIMIT), concat(piece, piece, piece))];
  const inside = results.filter(({ index }) => index >= 1500 && index < 4500 - COMPARE_LIMIT);
  expect(new Set(inside.map(({ length }) => length))).toEqual(new Set([COMPARE_LIMIT]));
});

test('link pages follow each other with no gap, and each is small beside those before it', () => {
  let number = 0;
  // Numbers stand in for the pages, which would take gigabytes.
  const links = Object.assign(new LinkPages(new Backend(), 2 ** 31), { pages: [...Array(100).keys()] });
  for (let link = 0; link < 2 ** 30 + 512; link += 1 << pageBits(link), number++) {
    const size = 1 << pageBits(link);
    const place = (at) => [links.pageOf(at, pageBits(at)), links.indexOf(at, pageBits(at))];
    expect([place(link), place(link + size - 1)]).toEqual([
      [number, 0],
      [number, size - 1],
    ]);
    expect(size).toBeLessThanOrEqual(Math.max(link / 4, 2048));
  }
});
