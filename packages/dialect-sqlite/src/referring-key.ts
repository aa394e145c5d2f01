import { type Capabilities, forDialect, isTextType } from '@rerio/core/dialect';

const TEXT_AFFINITY = /^(?!.*int).*(?:char|clob|text)/is;

/**
 * A foreign key converts by the affinity of the column that it refers to, where `=` would prefer numbers, or convert
 * nothing. A unary plus takes the key's own affinity away, and with it the use of its index.
 */
export const referringKey: Capabilities['referringKey'] = (key, referenced) => {
  const [own, wanted] = [key, referenced].map(({ type }) => {
    const declared = forDialect(type?.sqlType, 'sqlite');
    return declared === undefined
      ? isTextType(type) || type?.kind === 'uuid' || type?.kind === 'date'
      : TEXT_AFFINITY.test(declared);
  });
  return wanted && !own && key.type?.sqlType !== undefined
    ? { kind: 'template', parts: ['+', key], type: key.type }
    : key;
};
