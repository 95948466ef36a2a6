// Starts an encoder from a preset, whose content is indexed once for all the encoders that have the same settings.
import { LzmaEncoder, MessageSearch } from '../codec/encode/index.js';
import { frameBuffer } from './frame-buffer.js';
import { computeOnce, MAX_SMALL_PRESET, type SharedPreset } from './shared-preset.js';

/** A larger preset is probably a file, for a delta. The search for files then makes up to 45% fewer bytes. */
const MAX_MESSAGE_PRESET = 1 << 17;

/** Loads a preset into an encoder that is new or has been released, and then restarted. */
export function preload(lzma: LzmaEncoder, preset: SharedPreset): void {
  const { length } = preset.content;
  // A large preset is often used only once, as for a delta. A template would then double the memory for nothing.
  const isFirstUseOfLarge = length > MAX_SMALL_PRESET && !preset.results.has('used');
  preset.results.set('used', true);
  if (length === 0 || isFirstUseOfLarge) indexContent(lzma, preset);
  else lzma.copyFrom(templateFor(lzma, preset));
}

/** Returns an encoder with the settings of `lzma`, which holds only the preset, and is only ever copied. */
export function templateFor({ settings }: LzmaEncoder, preset: SharedPreset): LzmaEncoder {
  const { dictionarySize, matchLenLimit, fast } = settings;
  return computeOnce(preset, `template ${dictionarySize} ${matchLenLimit} ${fast}`, () => {
    const template = new LzmaEncoder(settings, frameBuffer);
    template.restart();
    indexContent(template, preset);
    return template;
  });
}

function indexContent(lzma: LzmaEncoder, { content }: SharedPreset): void {
  const usedContent = content.subarray(-lzma.window.dictionarySize);
  if (usedContent.length <= MAX_MESSAGE_PRESET) lzma.useMessageSearch(MessageSearch.LikeDeflate);
  if (usedContent.length > 0) lzma.preload(usedContent);
}
