export { findMembers, merge, type RecoverOptions, repair, salvage, type Salvaged } from './adapters/recovery.js';
export type { Loss } from './lzip/recovery/salvage.js';
export type { Region } from './lzip/recovery/survey.js';
