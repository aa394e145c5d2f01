import type { Guard, ScriptSection, Step } from '../../dialect/schema-tools.js';

/** How an engine's client is told things. Each member is whole lines, with their terminators. */
export interface ScriptSyntax {
  readonly preamble: readonly string[];
  /** What goes before and after steps that share a transaction. Absent where DDL is not transactional. */
  transaction?(steps: readonly Step[]): { readonly begin: readonly string[]; readonly commit: readonly string[] };
  /** Stops the script, with the guard's message, where its query gives a row. */
  guard(guard: Guard): readonly string[];
  /** By default the statement and a semicolon. */
  statement?(text: string): string;
}

export function writeScript(sections: readonly ScriptSection[], syntax: ScriptSyntax): string {
  const statement = syntax.statement ?? ((text: string) => `${text};`);
  const writeStep = (step: Step) => [
    comment(step.description),
    ...(step.setup ?? []).map(statement),
    ...(step.guards ?? []).flatMap((guard) => syntax.guard(guard)),
    ...[...step.statements, ...(step.cleanup ?? [])].map(statement),
  ];
  const blocks = sections.map(({ title, steps }) => [
    comment(title),
    ...groupByTransaction(steps).flatMap((group) => {
      const around = group[0]!.outsideTransaction ? undefined : syntax.transaction?.(group);
      return [...(around?.begin ?? []), ...group.flatMap(writeStep), ...(around?.commit ?? [])];
    }),
  ]);
  const paragraphs = [syntax.preamble, ...blocks].filter((lines) => lines.length > 0);
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/** Names may hold line breaks, which would end the comment. */
function comment(text: string): string {
  return `-- ${text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')}`;
}

function groupByTransaction(steps: readonly Step[]): Step[][] {
  const groups: Step[][] = [];
  for (const step of steps) {
    const last = groups.at(-1);
    if (last && !last[0]!.outsideTransaction && !step.outsideTransaction) last.push(step);
    else groups.push([step]);
  }
  return groups;
}
