import { join } from 'node:path';
import { type Consulted, consult, type Reading, type Sitting } from '../backends/consult.ts';
import { field, list, text } from '../backends/fields.ts';
import { readAnswer } from '../backends/reply.ts';
import { counted, excerpt, withoutTerminalCodes } from '../files/printable.ts';
import { readEnd } from '../files/tail.ts';
import { rejectedFindings, relevantLessons } from '../rules/advice.ts';
import type { CriterionResult, Finding, Gate, Review } from '../task/formats.ts';
import { recall } from '../task/memory.ts';
import { oneLine } from '../task/plan.ts';
import { renderTemplate } from '../task/template.ts';
import { anchorQuote } from './anchor.ts';
import type { Case } from './case.ts';
import { describeFindings, describeWork, listEvidence } from './describe.ts';

const VERDICTS = ['accept', 'revise', 'blocked'] as const;
const MOST_FINDINGS = 50;
const LONGEST_TEXT = 2000;

export async function askReviewer(
  subject: Case,
  sitting: Sitting,
  gates: readonly Gate[],
  criteria: readonly CriterionResult[],
  paths: readonly string[],
): Promise<Consulted<Review>> {
  const { project, config, place, mode, task } = subject;
  const checks = listEvidence(gates, criteria).map(({ status, name, detail, log }) => {
    const output = log?.startsWith('verify-') ? withoutTerminalCodes(readEnd(join(place.logDir, log), 600)) : '';
    return `${status}: ${name}: ${detail}\n${output.replace(/^(?=.)/gm, '    ')}`.trimEnd();
  });
  const earlier = task?.earlier?.review;
  const values = {
    ...(await describeWork(subject)),
    plan: task?.plan,
    mode: task && mode.instructions,
    guidance: task?.guidance,
    claims: excerpt([task?.report, task?.message].filter(Boolean).join('\n\n').trim(), 20_000, "the task's output.md"),
    checks: checks.join('\n'),
    earlier: earlier && earlier.verdict !== 'accept' ? describeReview(earlier) : undefined,
    memory: recall(project, config.memoryLimit),
    lessons: await relevantLessons(project, config, `${task?.brief ?? ''}\n${task?.plan ?? ''}`, paths),
    rejected: await rejectedFindings(project, paths),
  };
  return consult(sitting, {
    role: 'reviewer',
    timeoutMs: config.reviewTimeoutMs,
    prompt: (trouble) => renderTemplate(project, 'prompts/reviewer.md', { ...values, trouble }),
    read: (reply, prompt, cwd) => readReview(reply, prompt, cwd, sitting.route.model),
  });
}

export function reviewGate({ verdict, summary, findings, model }: Review, log: string | undefined): Gate {
  const said = { accept: 'accepts it', revise: 'asks for changes', blocked: 'needs a decision' }[verdict];
  const count = findings.length > 0 ? ` (${counted(findings.length, 'finding')})` : '';
  const gist = summary || findings[0]?.message;
  return {
    name: 'review',
    passed: verdict === 'accept',
    detail: `the reviewer, ${model}, ${said}${count}${gist ? `: ${gist}` : ''}`,
    log,
  };
}

function describeReview({ summary, findings }: Review): string {
  return `${summary}\n${describeFindings(findings)}`.trim();
}

function readReview(reply: string, prompt: string, cwd: string, model: string): Reading<Review> {
  const read = readAnswer(reply, prompt, 'verdict', VERDICTS);
  if (read.error !== undefined) return read;
  const { answer, data } = read.value;
  const raised = list(data, 'findings');
  const anchored = raised.flatMap((finding) => readFinding(finding, cwd) ?? []);
  return {
    value: {
      verdict: VERDICTS.find((verdict) => verdict === answer) ?? 'revise',
      summary: oneLine(text(data, 'summary')).slice(0, LONGEST_TEXT),
      findings: anchored.slice(0, MOST_FINDINGS),
      dropped: raised.length - anchored.length,
      model,
    },
  };
}

function readFinding(finding: unknown, cwd: string): Finding | undefined {
  const quote = text(finding, 'quote').slice(0, LONGEST_TEXT);
  const place = anchorQuote(cwd, text(finding, 'file'), quote, Number(field(finding, 'line')) || 0);
  const severity =
    (['warning', 'info'] as const).find((level) => level === text(finding, 'severity').toLowerCase()) ?? 'error';
  return (
    place && {
      rule: 'review',
      ...place,
      severity,
      message: oneLine(text(finding, 'message')).slice(0, LONGEST_TEXT),
      quote,
    }
  );
}
