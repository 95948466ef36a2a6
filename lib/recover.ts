export { findMembers, merge, type RecoverOptions, repair, salvage, type Salvaged } from './recover/functions.js';
export type { Loss } from './recover/salvage.js';
export type { Region } from './recover/regions.js';
export type { Bytes } from './polling/bytes.js';
export { LzipError } from './polling/lzip-error.js';
