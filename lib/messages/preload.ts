// Starts an encoder from a preset, whose content is indexed once for all the encoders that have the same settings.
import { LzmaEncoder, MessageSearch } from '../codec/encode/index.js';
import { frameBuffer } from './frame-buffer.js';
import { computeOnce, MAX_SMALL_PRESET, type SharedPreset } from './shared-preset.js';

/** Loads a preset into an encoder that is new or has been released, and then restarted. */
export function preload(lzma: LzmaEncoder, preset: SharedPreset): void {
  const { length } = preset.content;
  // A template doubles the memory, so a large preset gets one only at its second use with the same settings.
  const isFirstUseOfLarge =
    length > MAX_SMALL_PRESET && computeOnce(preset, `uses ${keyOf(lzma)}`, () => ({ count: 0 })).count++ === 0;
  if (length === 0 || isFirstUseOfLarge) indexContent(lzma, preset);
  else lzma.copyFrom(templateFor(lzma, preset));
}

/** Returns an encoder with the settings of `lzma`, which holds only the preset, and is only ever copied. */
export function templateFor(lzma: LzmaEncoder, preset: SharedPreset): LzmaEncoder {
  return computeOnce(preset, keyOf(lzma), () => {
    const template = new LzmaEncoder(lzma.settings, frameBuffer);
    template.restart();
    indexContent(template, preset);
    return template;
  });
}

function keyOf({ settings: { dictionarySize, matchLenLimit, fast } }: LzmaEncoder): string {
  return `${dictionarySize} ${matchLenLimit} ${fast}`;
}

function indexContent(lzma: LzmaEncoder, { content }: SharedPreset): void {
  const usedContent = content.subarray(-lzma.window.dictionarySize);
  // For a delta, the search for files makes fewer bytes.
  if (usedContent.length <= MAX_SMALL_PRESET) lzma.useMessageSearch(MessageSearch.LikeDeflate);
  if (usedContent.length > 0) lzma.preload(usedContent);
}
