import type { Identifier, Node, Statement, StringLiteral } from '@babel/types';

export interface Import {
  readonly specifier: string;
  /** The exported name for each local one, or `null` for the whole module. */
  readonly names: Map<string, string | null>;
  readonly exportsAll?: boolean;
}

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A module's imports and exports, and the edits that take their statements out of its code. */
export interface ModuleStatements {
  readonly imports: Import[];
  /** The local name for each exported one. */
  readonly exports: Map<string, string>;
  readonly edits: Edit[];
  /** It has an `export` statement, if only an empty one. */
  isExporting: boolean;
}

const DEFAULT = '__rerio_default';

const nameOf = (node: Identifier | StringLiteral) => (node.type === 'Identifier' ? node.name : node.value);

/** `undefined` for the rare forms that only a full compiler gets right. */
export function readModuleStatements(body: readonly Statement[]): ModuleStatements | undefined {
  const found: ModuleStatements = { imports: [], exports: new Map(), edits: [], isExporting: false };
  for (const statement of body) if (!read(statement, found)) return undefined;
  return found;
}

function read(statement: Statement, found: ModuleStatements): boolean {
  const { imports, exports, edits } = found;
  // The semicolon keeps the statements on both sides apart.
  const cut = (end = statement.end!, text = ';') => void edits.push({ start: statement.start!, end, text });
  const names: Import['names'] = new Map();
  found.isExporting ||= statement.type.startsWith('Export');
  switch (statement.type) {
    case 'ImportDeclaration':
      for (const each of statement.specifiers) {
        const whole = each.type === 'ImportDefaultSpecifier' ? 'default' : null;
        names.set(each.local.name, each.type === 'ImportSpecifier' ? nameOf(each.imported) : whole);
      }
      imports.push({ specifier: statement.source.value, names });
      cut();
      return true;
    case 'ExportAllDeclaration':
      imports.push({ specifier: statement.source.value, names, exportsAll: true });
      cut();
      return true;
    case 'ExportNamedDeclaration': {
      const { declaration, specifiers, source } = statement;
      for (const each of specifiers) {
        const own = each.type === 'ExportSpecifier' ? nameOf(each.local) : null;
        const local = source ? `__rerio_${imports.length}_${names.size}` : own!;
        if (source) names.set(local, own);
        exports.set(nameOf(each.exported), local);
      }
      if (source) imports.push({ specifier: source.value, names });
      cut(declaration?.start ?? undefined);
      const declared = declaration ? declaredNames(declaration) : [];
      for (const name of declared) if (name !== undefined) exports.set(name, name);
      return !declared.includes(undefined);
    }
    case 'ExportDefaultDeclaration': {
      const { declaration } = statement;
      const isDeclaration = declaration.type.endsWith('Declaration');
      const name = isDeclaration ? declaredNames(declaration)[0] : DEFAULT;
      if (name === undefined) return false;
      exports.set('default', name);
      const start = (declaration.extra?.parenStart as number | undefined) ?? declaration.start!;
      cut(start, isDeclaration ? ';' : `;const ${DEFAULT} = `);
      return true;
    }
    default:
      return true;
  }
}

/** `undefined` stands for a pattern, or for a declaration with no name. */
function declaredNames(node: Node): (string | undefined)[] {
  const ids = node.type === 'VariableDeclaration' ? node.declarations.map(({ id }) => id) : ['id' in node && node.id];
  return ids.map((id) => (id && id.type === 'Identifier' ? id.name : undefined));
}
