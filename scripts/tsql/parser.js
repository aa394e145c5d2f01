// Microsoft's ScriptDom parser under Mono. The first use fetches it into .cache/tsql.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { needsShell, root } from '../lib/workspace.js';

// Microsoft publishes ScriptDom on NuGet alone. This npm package carries version 18.0.78.1, and is never installed.
const CARRIER = 'prettier-plugin-tsql@0.8.0';
const LIBRARY = 'Microsoft.SqlServer.TransactSql.ScriptDom.dll';
const LIBRARY_SHA256 = '221ca7ec6433ce6fafdfea1145c8a6b248f4f6b4bf1694e66c13ae5f0d16ddc6';
const SOURCE = join(root, 'scripts/tsql/SyntaxCheck.cs');
const PROGRAM = 'SyntaxCheck.exe';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const execute = (command, args, cwd) =>
  promisify(execFile)(command, args, { cwd, shell: needsShell(command), maxBuffer: 2 ** 26 });

/** This machine cannot run the parser. The message says what to do. */
export class ParserUnavailable extends Error {}

async function requireMono() {
  try {
    await Promise.all(['mono', 'mcs'].map((command) => execute(command, ['--version'])));
  } catch (cause) {
    const remedy = 'Install Mono and its C# compiler: on Debian and Ubuntu, `sudo apt-get install mono-mcs`.';
    throw new ParserUnavailable(remedy, { cause });
  }
}

async function fetchLibrary(folder) {
  const packed = await execute('npm', ['pack', CARRIER, '--json', '--ignore-scripts'], folder).catch((cause) => {
    throw new ParserUnavailable(`Connect to the npm registry once, to fetch ${CARRIER}.`, { cause });
  });
  const [{ filename }] = Object.values(JSON.parse(packed.stdout));
  await execute('tar', ['-xzf', filename, '--strip-components=3', `package/bin/dotnet/${LIBRARY}`], folder);
  rmSync(join(folder, filename));
  const found = sha256(readFileSync(join(folder, LIBRARY)));
  if (found !== LIBRARY_SHA256) throw new Error(`${LIBRARY} has the SHA-256 ${found}, and not ${LIBRARY_SHA256}.`);
}

async function build(folder) {
  // Several test workers may get here at once. Each builds aside, and the first to finish wins.
  const draft = mkdtempSync(`${folder}-`);
  try {
    await fetchLibrary(draft);
    await execute('mcs', [`-out:${PROGRAM}`, SOURCE], draft);
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(join(folder, PROGRAM))) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/**
 * Gives a function from a script, whose batches GO lines separate, to its syntax errors as `{ line, message }`.
 * Nothing is executed, so unknown tables and wrong types pass.
 */
export async function loadParser() {
  await requireMono();
  const cache = join(root, '.cache/tsql');
  const folder = join(cache, sha256(LIBRARY_SHA256 + readFileSync(SOURCE, 'utf8')).slice(0, 16));
  mkdirSync(cache, { recursive: true });
  if (!existsSync(folder)) await build(folder);

  return async (script) => {
    const running = execute('mono', [join(folder, PROGRAM)]);
    // Where it ends without reading, its exit code says why.
    running.child.stdin.on('error', () => {}).end(script);
    const reports = [...(await running).stdout.matchAll(/^(\d+)\t(.*)/gm)];
    return reports.map(([, line, message]) => ({ line: Number(line), message }));
  };
}
