// The pieces of a server's answer, as the TDS specification lays them out.

const COLLATION = [0x09, 0x04, 0xd0, 0x00, 0x34];

export function uint(value, size) {
  return Buffer.from(Array.from({ length: size }, (_, at) => Number((BigInt(value) >> BigInt(8 * at)) & 0xffn)));
}

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const text = (value, size) => join(uint(value.length, size), Buffer.from(value, 'utf16le'));
const sized = (bytes, size) => join(uint(bytes.length, size), bytes);
const token = (kind, ...parts) => join([kind], sized(join(...parts), 2));

export function done({ count, more = false, status = 0 } = {}) {
  const flags = status | (more ? 0x01 : 0) | (count === undefined ? 0 : 0x10);
  return join([0xfd], uint(flags, 2), uint(0, 2), uint(count ?? 0, 8));
}

export const attentionDone = done({ status: 0x20 });

export const loggedIn = join(
  token(0xe3, [7], sized(COLLATION, 1), [0]),
  token(0xad, [1], [0x74, 0, 0, 4], text('Stub', 1), [16, 0, 0, 0]),
  done(),
);

export const began = token(0xe3, [8], sized(uint(1, 8), 1), [0]);
export const committed = token(0xe3, [9], [0], sized(uint(1, 8), 1));
export const rolledBack = token(0xe3, [10], [0], sized(uint(1, 8), 1));

export function error(number, message, severity = 16) {
  return token(0xaa, uint(number, 4), [1, severity], text(message, 2), text('stub', 1), text('', 1), uint(1, 4));
}

/** Each type's description, and the bytes of one of its values. */
export const column = {
  int: { info: [0x26, 4], write: (value) => sized(uint(value, 4), 1) },
  bigint: { info: [0x26, 8], write: (value) => sized(uint(value, 8), 1) },
  bit: { info: [0x68, 1], write: (value) => [1, Number(value)] },
  nvarchar: { info: [0xe7, 0x40, 0x1f, ...COLLATION], write: (value) => sized(Buffer.from(value, 'utf16le'), 2) },
  varbinary: { info: [0xa5, 0x40, 0x1f], write: (bytes) => sized(bytes, 2) },
  uniqueidentifier: { info: [0x24, 16], write: (hex) => sized(Buffer.from(hex, 'hex'), 1) },
  date: { info: [0x28], write: (days) => sized(uint(days, 3), 1) },
  time: { info: [0x29, 6], write: (microseconds) => sized(uint(microseconds, 5), 1) },
  datetime2: { info: [0x2a, 3], write: ([days, ms]) => sized(join(uint(ms, 4), uint(days, 3)), 1) },
  decimal: (scale) => ({
    info: [0x6a, 17, 38, scale],
    write: (units) => sized(join([units < 0n ? 0 : 1], uint(units < 0n ? -units : units, 16)), 1),
  }),
};

/** A result set, without the token that ends it. `columns` has each one's type by its name. */
export function resultSet(columns, rows) {
  const types = Object.values(columns);
  const described = Object.entries(columns).map(([name, { info }]) =>
    join(uint(0, 4), uint(1, 2), info, text(name, 1)),
  );
  const written = rows.map((row) => join([0xd1], ...row.map((value, at) => types[at].write(value))));
  return Buffer.concat([join([0x81], uint(types.length, 2), ...described), ...written]);
}
