// Keeps the graph of a plan that ran out of time. The graph stays where it is, and is copied only if another stream
// needs the shared arrays, or if the plan must continue in JavaScript after it began in a kernel.
import { graphRows, Row, Step } from './graph.js';

/** The arrays of a graph: JavaScript's, which all streams share, or those of one kernel. */
interface GraphArrays {
  readonly graphArrivals: Int32Array;
  readonly graphRows: Int32Array;
}

/** Where a paused plan's graph is, and how many of its nodes are in use. */
export interface PausedPlan {
  graph: GraphArrays;
  readonly nodeCount: number;
}

/** The paused plan whose graph is still in the shared arrays, if there is one. */
let sharedOwner: PausedPlan | null = null;

/** Records that a plan has paused in `graph`. */
export function pausePlan(graph: GraphArrays, nodeCount: number): PausedPlan {
  const plan = { graph, nodeCount };
  if (graph.graphRows === graphRows) sharedOwner = plan;
  return plan;
}

/**
 * Makes `graph` ready for a parser. It saves any other parser's plan that is there, and loads `ownPlan` if need be.
 * With no plan to load, the other's nodes are left for `startGraph` to clear.
 */
export function enterGraph(graph: GraphArrays, ownPlan: PausedPlan | null): void {
  if (sharedOwner && graph.graphRows === graphRows) {
    if (sharedOwner !== ownPlan) sharedOwner.graph = copyGraph(sharedOwner);
    sharedOwner = null;
  }
  if (!ownPlan || ownPlan.graph.graphRows === graph.graphRows) return;
  graph.graphArrivals.fill(Step.Unreached).set(ownPlan.graph.graphArrivals);
  graph.graphRows.set(ownPlan.graph.graphRows);
}

/** Returns a copy of the nodes that a plan uses. */
function copyGraph({ graph, nodeCount }: PausedPlan): GraphArrays {
  return {
    graphArrivals: graph.graphArrivals.slice(0, nodeCount),
    graphRows: graph.graphRows.slice(0, nodeCount << Row.Shift),
  };
}
