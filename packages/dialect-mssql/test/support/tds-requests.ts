// Reads what a client sends, as the TDS specification lays it out.

const TEXT_TYPES = { 231: 'utf16le', 167: 'latin1' };
const VARBINARY = 0xa5;
const DATE = 0x28;
const UNLIMITED = 0xffff;

export function readLogin(bytes) {
  const field = (at) => bytes.subarray(bytes.readUInt16LE(at), bytes.readUInt16LE(at) + 2 * bytes.readUInt16LE(at + 2));
  const password = field(44).map((byte) => ((byte ^ 0xa5) << 4) | ((byte ^ 0xa5) >> 4));
  const [user, appName, database] = [40, 48, 68].map((at) => field(at).toString('utf16le'));
  return { user, password: password.toString('utf16le'), appName, database };
}

export function readBatch(bytes) {
  return { kind: 'batch', text: bytes.subarray(bytes.readUInt32LE(0)).toString('utf16le') };
}

/** A call of sp_executesql. Text values are strings, and all others their bytes in hex. */
export function readCall(bytes) {
  let at = bytes.readUInt32LE(0) + 6;
  const take = (size) => {
    at += size;
    return bytes.subarray(at - size, at);
  };
  const number = (size) => take(size).readUIntLE(0, size);
  const chunks = () => {
    if (take(8).every((byte) => byte === 0xff)) return null;
    const pieces = [];
    for (let size = number(4); size > 0; size = number(4)) pieces.push(take(size));
    return Buffer.concat(pieces);
  };
  const values = [];
  while (at < bytes.length) {
    take(2 * number(1) + 1);
    const type = number(1);
    let value;
    if (type in TEXT_TYPES || type === VARBINARY) {
      const isUnlimited = number(2) === UNLIMITED;
      if (type !== VARBINARY) take(5);
      const size = isUnlimited ? undefined : number(2);
      value = isUnlimited ? chunks() : size === UNLIMITED ? null : take(size);
    } else {
      if (type !== DATE) take(1);
      const size = number(1);
      value = size === 0 ? null : take(size);
    }
    values.push(value?.toString(TEXT_TYPES[type] ?? 'hex') ?? null);
  }
  const [text, declarations = '', ...rest] = values;
  return { kind: 'call', text, declarations, values: rest };
}
