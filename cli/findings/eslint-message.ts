// Turns one of ESLint's messages into a draft.
import { withoutPrefix } from '../catalogue.js';
import type { Draft } from './finding.js';

export interface EslintMessage {
  ruleId: string;
  severity: number;
  message: string;
  line: number;
  column: number;
  endLine?: number;
  endColumn?: number;
}

export function draftOfMessage(reported: EslintMessage, file: string): Draft {
  const { ruleId, message, line, column, endLine, endColumn } = reported;
  const severity = reported.severity === 2 ? 'error' : 'warning';
  return { rule: withoutPrefix(ruleId), severity, message, file, line, column, endLine, endColumn, evidence: 'static' };
}
