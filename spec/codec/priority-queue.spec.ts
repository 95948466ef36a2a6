import fc from 'fast-check';
import { PriorityQueue } from '../../lib/codec/priority-queue';

test('gives the highest of what it holds', () => {
  const property = fc.property(fc.array(fc.option(fc.nat(30), { freq: 3 }), { size: 'medium' }), (steps) => {
    const queue = new PriorityQueue();
    const held = [];
    for (const step of steps) {
      if (step === null) {
        expect(queue.pop()).toBe(held.sort((first, second) => first - second).pop());
      } else {
        queue.push(step, step);
        held.push(step);
      }
    }
  });
  fc.assert(property);
});
