const STORED = {
  boolean: true,
  decimal: '1.00',
  string: 'small',
  text: 'small',
  uuid: '0d9c1a52-7a0e-4b7e-9a51-3f1c2b6d8e90',
  date: '2026-12-21',
  time: '13:05:00',
  dateTime: new Date(0),
  json: '{}',
  array: '[]',
  binary: Uint8Array.of(1),
};

/** Rows of the right types, so that a call goes on to its later statements. */
export function inventRows({ text, columns }) {
  if (columns.length === 0) return [];
  const written = /USING \(VALUES (.*?) AS \[incoming row\]/s.exec(text)?.[1].match(/\(\d+, (?:CAST\()?@p/g).length;
  // A write, a first() and a get() expect one row. The rest get two, so that there is a next page.
  const found = /^DECLARE|TOP \(1\)|FETCH NEXT 1 | WHERE [^@]* = @p1/.test(text) ? 1 : 2;
  return Array.from({ length: written ?? found }, (_, index) =>
    columns.map((type) => (type?.as === 'text' ? '2026-12-21T13:05:00' : (STORED[type?.kind] ?? index + 1))),
  );
}
