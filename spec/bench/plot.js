const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 500, 70, 735, 62, 445];
const COLOURS = ['#0b62d6', '#c2410c', '#555555'];
const SPEED_TICKS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200];
/** A level's label keeps this far from every dot and every other label. */
const CLEARANCE = 12;

const text = (x, y, words, extra = 'text-anchor="middle"') => `<text x="${x}" y="${y}" ${extra}>${words}</text>`;
const line = (path, colour) => `<path d="M${path}" fill="none" stroke="${colour}"/>`;
const dot = (x, y, colour) => `<circle cx="${x}" cy="${y}" r="3" fill="${colour}"/>`;

/** The nearest spot to a dot that is clear of all `taken` ones, to which it is added. */
function freeSpot({ x, y }, taken) {
  for (let radius = CLEARANCE + 1; ; radius += 4) {
    for (const eighths of [2, 6, 1, 5, 3, 7, 0, 4]) {
      const angle = (eighths * Math.PI) / 4;
      const spot = { x: Math.round(x + radius * Math.cos(angle)), y: Math.round(y + radius * Math.sin(angle)) };
      if (taken.some((other) => Math.hypot(other.x - spot.x, other.y - spot.y) < CLEARANCE)) continue;
      taken.push(spot);
      return spot;
    }
  }
}

/** Gives the marked axes, and where each point lies between them. */
function axes(points) {
  const [speeds, percents] = [points.map(({ speed }) => speed), points.map(({ percent }) => percent)];
  const [slowest, fastest] = [Math.min(...speeds) / 1.3, Math.max(...speeds) * 1.3];
  const [least, most] = [Math.floor(Math.min(...percents) - 0.6), Math.ceil(Math.max(...percents) + 0.4)];
  const x = (speed) => Math.round(LEFT + ((RIGHT - LEFT) * Math.log(speed / slowest)) / Math.log(fastest / slowest));
  const y = (percent) => Math.round(BOTTOM - ((BOTTOM - TOP) * (percent - least)) / (most - least));
  const parts = [];
  for (const speed of SPEED_TICKS.filter((tick) => tick > slowest && tick < fastest)) {
    parts.push(
      line(`${x(speed)} ${TOP}V${BOTTOM}`, '#e4e4e4'),
      line(`${x(speed)} ${BOTTOM}v5`, 'black'),
      text(x(speed), BOTTOM + 19, speed),
    );
  }
  for (let percent = least; percent <= most; percent += Math.ceil((most - least) / 12)) {
    parts.push(
      line(`${LEFT} ${y(percent)}H${RIGHT}`, '#e4e4e4'),
      line(`${LEFT} ${y(percent)}h-5`, 'black'),
      text(LEFT - 22, y(percent) + 4, `${percent}%`),
    );
  }
  parts.push(
    line(`${LEFT} ${TOP}V${BOTTOM}H${RIGHT}`, 'black'),
    text((LEFT + RIGHT) / 2, HEIGHT - 14, 'encoding speed in MB/s, on a log scale (further right is faster)'),
    text(
      -(TOP + BOTTOM) / 2,
      18,
      'compressed size, of the original (lower is smaller)',
      'text-anchor="middle" transform="rotate(-90)"',
    ),
  );
  return { parts, dots: points.map((point) => ({ ...point, x: x(point.speed), y: y(point.percent) })) };
}

/** An SVG of compressed size against encoding speed, with a line for each library and a dot for each level. */
function plot(results, totalSize) {
  const { parts, dots } = axes(
    results.map((result) => ({
      ...result,
      speed: totalSize / 1e6 / result.seconds,
      percent: (100 * result.size) / totalSize,
    })),
  );
  const taken = [...dots];
  const labels = [];
  for (const [index, name] of [...new Set(dots.map((each) => each.name))].entries()) {
    const [own, colour] = [dots.filter((each) => each.name === name), COLOURS[index]];
    parts.push(line(own.map(({ x, y }) => `${x} ${y}`).join('L'), colour));
    for (const each of own) {
      const { x, y } = freeSpot(each, taken);
      parts.push(dot(each.x, each.y, colour));
      labels.push(text(x, y + 4, each.level, `text-anchor="middle" fill="${colour}"`));
    }
    const row = TOP + 22 + 20 * index;
    parts.push(
      line(`${LEFT + 16} ${row}h26`, colour),
      dot(LEFT + 29, row, colour),
      text(LEFT + 50, row + 4, name, `fill="${colour}"`),
    );
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    text(
      WIDTH / 2,
      26,
      'Size against speed: lzlib-ts and C lzlib',
      'text-anchor="middle" font-size="16" font-weight="bold"',
    ),
    text(WIDTH / 2, 45, `On ${Math.round(totalSize / 1e6)} MB. Each dot is a compression level.`),
    ...parts,
    `<g stroke="white" stroke-width="3" paint-order="stroke">${labels.join('')}</g>`,
    '</svg>\n',
  ].join('\n');
}

module.exports = { plot };
