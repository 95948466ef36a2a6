/**
 * Names each class whose state can be saved. The functions that do so test this instead of `instanceof`, so that they
 * do not bring all six classes into a bundle.
 */
export const enum CoderClass {
  MessageEncoder,
  MessageDecoder,
  MessageStreamEncoder,
  MessageStreamDecoder,
  Encoder,
  Decoder,
}
