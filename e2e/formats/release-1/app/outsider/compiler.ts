import {
  type Capabilities,
  type FitNode,
  ignoringCase,
  type MatchNode,
  type PatternSyntax,
  paddedCapacity,
  SqlCompiler,
  type SqlNode,
  toPattern,
  UnsupportedError,
} from '@rerio/core/dialect';

const GLOB: PatternSyntax = {
  anyText: '*',
  anyCharacter: '?',
  literal: (character) => ('*?['.includes(character) ? `[${character}]` : character),
};

export class TinyCompiler extends SqlCompiler {
  readonly name = 'tiny';
  readonly capabilities: Capabilities = {
    maxParameters: 32_766,
    maxInsertRows: 500,
    returning: { insert: true, upsert: true, update: true },
    insertId: false,
    counterFollowsKeys: true,
    windowFunctions: true,
    nullsSort: 'first',
  };
  protected override readonly noLimit = '-1';

  listCapacity(length: number): number {
    return length > 1024 ? length : paddedCapacity(length, 1024);
  }

  protected match({ item, slot, mode, ignoreCase }: MatchNode): string {
    const syntax = ignoreCase ? ignoringCase(GLOB) : GLOB;
    const pattern = this.bindDerived(slot, 'pattern', { kind: 'text' }, (text: string) =>
      toPattern(text, mode, syntax),
    );
    return `${this.value(item)} GLOB ${pattern}`;
  }

  protected jsonPath(): string {
    throw new UnsupportedError('The tiny dialect cannot look inside JSON.');
  }

  protected toFloat(item: SqlNode): string {
    return `CAST(${this.value(item)} AS real)`;
  }

  protected override fit({ item, type }: FitNode): string {
    return `round(${this.value(item)}, ${type.kind === 'decimal' ? type.scale : 0})`;
  }

  protected override explain(query: string): string {
    return `EXPLAIN QUERY PLAN ${query}`;
  }

  protected override lock(): string {
    return '';
  }
}
