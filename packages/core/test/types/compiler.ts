import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = fileURLToPath(new URL('../../../..', import.meta.url));
export const fixtures = join(root, 'packages/core/test/types/fixtures');

const { options } = ts.convertCompilerOptionsFromJson(
  ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile).config.compilerOptions,
  root,
);

const parsed = new Map<string, ts.SourceFile | undefined>();

/**
 * A program of files in `fixtures/`, against core's sources.
 * @param texts Files that exist only here, or with `undefined`, files to hide.
 */
export function programOf(names: string[], texts: Record<string, string | undefined> = {}, more = {}) {
  const given = new Map(Object.entries(texts).map(([name, text]) => [join(fixtures, name), text]));
  const all = { ...options, pathsBasePath: root, typeRoots: [join(root, 'node_modules/@types')], ...more };
  const base = ts.createCompilerHost(all);
  const host: ts.CompilerHost = {
    ...base,
    fileExists: (path) => (given.has(path) ? given.get(path) !== undefined : base.fileExists(path)),
    getSourceFile(path, version) {
      if (given.has(path)) return ts.createSourceFile(path, given.get(path), version);
      if (!parsed.has(path)) parsed.set(path, base.getSourceFile(path, version));
      return parsed.get(path);
    },
  };
  const program = ts.createProgram(
    names.map((name) => join(fixtures, name)),
    all,
    host,
  );
  const fileOf = (name: string) => program.getSourceFile(join(fixtures, name));
  const describe = ({ file, start, messageText }: ts.Diagnostic) => ({
    line: file && file.getLineAndCharacterOfPosition(start).line + 1,
    message: ts.flattenDiagnosticMessageText(messageText, '\n'),
  });

  return {
    instantiations: () => program.getInstantiationCount(),
    errorsIn: (name: string) =>
      [...program.getSyntacticDiagnostics(fileOf(name)), ...program.getSemanticDiagnostics(fileOf(name))].map(describe),
    /** The type of each top-level constant, as an editor shows it. */
    hoversIn(name: string): string[] {
      const checker = program.getTypeChecker();
      const flags = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
      return fileOf(name)
        .statements.filter(ts.isVariableStatement)
        .map(({ declarationList }) => checker.getTypeAtLocation(declarationList.declarations[0].name))
        .map((type) => checker.typeToString(type, undefined, flags));
    },
    declarationsOf(name: string) {
      let text = '';
      const keep = (_: string, written: string) => {
        text = written;
      };
      return { errors: program.emit(fileOf(name), keep, undefined, true).diagnostics.map(describe), text };
    },
  };
}
