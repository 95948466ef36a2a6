const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 440, 64, 610, 20, 390];
const COLOURS = ['#0b62d6', '#444444', '#c2410c', '#15803d', '#a21caf', '#a16207'];

/** An SVG of compressed size against encoding speed, with a line for each library and a dot for each level. */
function plot(points, totalSize) {
  const placed = points.map((point) => ({
    ...point,
    speed: totalSize / 1e6 / point.seconds,
    percent: (100 * point.size) / totalSize,
  }));
  const [speeds, percents] = [placed.map((point) => point.speed), placed.map((point) => point.percent)];
  const [slowest, fastest] = [Math.min(...speeds) / 1.2, Math.max(...speeds) * 1.2];
  const [least, most] = [Math.floor(Math.min(...percents) - 0.2), Math.ceil(Math.max(...percents) + 0.2)];
  const x = (speed) => Math.round(LEFT + ((RIGHT - LEFT) * Math.log(speed / slowest)) / Math.log(fastest / slowest));
  const y = (percent) => Math.round(BOTTOM - ((BOTTOM - TOP) * (percent - least)) / (most - least));
  const label = (left, top, text, extra = '') =>
    `<text x="${left}" y="${top}" text-anchor="middle" ${extra}>${text}</text>`;

  const parts = [`<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`];
  for (const speed of [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200].filter(
    (tick) => tick > slowest && tick < fastest,
  )) {
    parts.push(`<path d="M${x(speed)} ${TOP}V${BOTTOM}" stroke="#ddd"/>`, label(x(speed), BOTTOM + 16, speed));
  }
  for (let percent = least; percent <= most; percent += Math.ceil((most - least) / 12)) {
    parts.push(
      `<path d="M${LEFT} ${y(percent)}H${RIGHT}" stroke="#ddd"/>`,
      label(LEFT - 18, y(percent) + 4, `${percent}%`),
    );
  }
  parts.push(label((LEFT + RIGHT) / 2, HEIGHT - 12, 'encoding speed, MB/s (further right is faster)'));
  parts.push(label(-(TOP + BOTTOM) / 2, 16, 'compressed size (lower is smaller)', 'transform="rotate(-90)"'));

  for (const [index, name] of [...new Set(placed.map((point) => point.name))].entries()) {
    const own = placed.filter((point) => point.name === name);
    const fill = `fill="${COLOURS[index]}"`;
    parts.push(
      `<polyline points="${own.map(({ speed, percent }) => `${x(speed)},${y(percent)}`).join(' ')}" fill="none" stroke="${COLOURS[index]}"/>`,
    );
    for (const { speed, percent, level } of own)
      parts.push(
        `<circle cx="${x(speed)}" cy="${y(percent)}" r="3" ${fill}/>`,
        label(x(speed), y(percent) + (index === 0 ? 16 : -7), level, fill),
      );
    parts.push(label((RIGHT + WIDTH) / 2, TOP + 20 * (index + 1), name, `${fill} font-weight="bold"`));
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12">\n${parts.join('\n')}\n</svg>\n`;
}

module.exports = { plot };
