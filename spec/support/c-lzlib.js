// C lzlib behind the same methods as our Encoder and Decoder, so that one test drives either.
const { levelSettings } = require('./levels');

function loadLibrary() {
  try {
    return require('koffi').load(process.env.LZLIB_PATH ?? 'liblz.so.1');
  } catch {
    return null;
  }
}

const library = loadLibrary();
const functions = new Map();

function bind(name, result, parameters) {
  if (!functions.has(name)) functions.set(name, library.func(name, result, parameters));
  return functions.get(name);
}

class CCoder {
  constructor(prefix, handle) {
    this.prefix = prefix;
    this.handle = handle;
    this.cWrite = bind(`${prefix}write`, 'int', ['void *', 'void *', 'int']);
    this.cRead = bind(`${prefix}read`, 'int', ['void *', 'void *', 'int']);
    this.cFinished = bind(`${prefix}finished`, 'int', ['void *']);
  }

  call(name, result = 'int') {
    return Number(bind(this.prefix + name, result, ['void *'])(this.handle));
  }

  write(buffer, offset = 0, size = buffer.length - offset) {
    return this.cWrite(this.handle, offset ? buffer.subarray(offset) : buffer, size);
  }

  read(buffer, offset = 0, size = buffer.length - offset) {
    return this.cRead(this.handle, offset ? buffer.subarray(offset) : buffer, size);
  }

  finished = () => this.cFinished(this.handle) === 1;
  memberFinished = () => this.call('member_finished') === 1;
  writeSize = () => this.call('write_size');
  finish = () => this.call('finish');
  close = () => this.call('close');
  errno = () => this.call('errno');
  errorMessage = () => `C lzlib error ${this.errno()}`;
  dataPosition = () => this.call('data_position', 'uint64');
  memberPosition = () => this.call('member_position', 'uint64');
  totalInSize = () => this.call('total_in_size', 'uint64');
  totalOutSize = () => this.call('total_out_size', 'uint64');
}

class CEncoder extends CCoder {
  constructor({ level = 6, memberSize = 2 ** 51, ...overrides } = {}) {
    const { dictionarySize, matchLenLimit } = { ...levelSettings[level], ...overrides };
    const open = bind('LZ_compress_open', 'void *', ['int', 'int', 'uint64']);
    super('LZ_compress_', open(dictionarySize, matchLenLimit, memberSize));
    this.memberSize = memberSize;
    this.cSyncFlush = bind('LZ_compress_sync_flush', 'int', ['void *']);
  }

  syncFlush = () => this.cSyncFlush(this.handle);

  restartMember(memberSize = this.memberSize) {
    return bind('LZ_compress_restart_member', 'int', ['void *', 'uint64'])(this.handle, memberSize);
  }
}

class CDecoder extends CCoder {
  constructor() {
    super('LZ_decompress_', bind('LZ_decompress_open', 'void *', [])());
  }

  reset = () => this.call('reset');
  syncToMember = () => this.call('sync_to_member');
  memberVersion = () => this.call('member_version');
  dictionarySize = () => this.call('dictionary_size');
  dataCrc = () => this.call('data_crc', 'uint32');
}

module.exports = {
  hasCLzlib: library !== null,
  cVersion: () => bind('LZ_version', 'str', [])(),
  CEncoder,
  CDecoder,
};
