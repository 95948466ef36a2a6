import { execFileSync } from 'node:child_process';

/** Runs a program in `cwd`, and gives its standard output. It throws if the program fails, or hangs. */
export function run(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], timeout: 600_000 });
}
