/** Returns the start and the end of a range in about `size` bytes of data. */
function pickRange(size, next) {
  const start = next(3) ? next(size + 2) : 0;
  return [start, next(3) ? start + next(size + 2) : Infinity];
}

/**
 * Says what is wrong with `output` as a range, or gives nothing. Members outside a range are not checked, so the index
 * decides where the range lies. `dataOf(member)` returns a member's true data, or nothing if there is no such member.
 */
function judgeRange(output, [start, end], { members }, dataOf) {
  const parts = [];
  for (const member of members) {
    const [from, to] = [Math.max(start - member.dataOffset, 0), Math.min(end - member.dataOffset, member.dataSize)];
    if (from >= to) continue;
    const data = dataOf(member);
    if (data?.length !== member.dataSize) return `the wrong entry for the member at ${member.memberOffset} passed`;
    parts.push(data.subarray(from, to));
  }
  if (!Buffer.concat(parts).equals(output)) return 'the range has other data';
}

module.exports = { judgeRange, pickRange };
