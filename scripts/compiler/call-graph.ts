// Refuses the calls that inlining cannot remove, where the optimizer relies on their removal.
import type { FunctionNode, ModuleContext } from './context.js';
import { hasTag, refuse } from './source.js';

/**
 * Refuses recursion. Also refuses a module-level `let` that would not end up in one exported function: it becomes a
 * local, so any other function would have a copy of its own, which would start at 0 on each call.
 */
export function checkCallGraph({ uses }: ModuleContext, entries: readonly FunctionNode[]): void {
  let ownerOfVariables: number | undefined;
  entries.forEach((entry, index) => {
    // A function is visited at most twice: as inlined into the entry, and as not.
    const visited = [new Set<FunctionNode>(), new Set<FunctionNode>()];
    const visit = (current: FunctionNode, callers: FunctionNode[]): void => {
      const path = [...callers, current];
      const isOutOfLine = path.some((node) => hasTag(node, 'noinline'));
      if (visited[+isOutOfLine].has(current)) return;
      visited[+isOutOfLine].add(current);
      for (const { node, callee } of uses.filter(({ user }) => user === current)) {
        if (callee && path.includes(callee)) refuse(node, 'recursion is not supported');
        if (callee) visit(callee, path);
        else if (isOutOfLine) refuse(node, "a module's variable cannot be used under a function tagged `@noinline`");
        else if ((ownerOfVariables ??= index) !== index)
          refuse(node, "only one exported function may use the modules' variables");
      }
    };
    visit(entry, []);
  });
}
