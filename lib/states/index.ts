// Other code imports this folder through this file, because the build for bundlers makes one file of it.
export { accessCoder, type SavableCoder } from './coders.js';
export { hibernate, restoreState, saveState } from './functions.js';
export { hibernateInSteps } from './hibernation.js';
