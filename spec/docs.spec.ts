import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { matchesIn, pages } from './support/docs';
import { root } from './support/tools';

/** The anchors that GitHub makes of a page's headings. */
const anchorsOf = (page) =>
  matchesIn(page, /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('the links in %s lead somewhere', (page) => {
  const broken = matchesIn(page, /]\((?!https:)([^)]+)/g).filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});
