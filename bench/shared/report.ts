import { cpus, loadavg } from "node:os";
import { median } from "./statistics";

export interface Row {
  measure: string;
  /** What it was measured on, such as the size of the picture. */
  setting: string;
  unit: string;
  ours: readonly number[];
  /** With these, the row is judged by the ratio of the medians. Without, by our worst sample. */
  peer?: readonly number[];
  /** The target, if there is one. */
  atMost?: number;
}

function judged({ ours, peer }: Row): number {
  return peer ? median(ours) / median(peer) : Math.max(...ours);
}

export function isMet(row: Row): boolean | undefined {
  return row.atMost === undefined ? undefined : judged(row) <= row.atMost;
}

function figure(value: number): string {
  return value.toFixed(value >= 100 || Number.isInteger(value) ? 0 : Math.abs(value) < 1 ? 2 : 1);
}

function summary(samples: readonly number[], unit: string): string {
  const range = `(${figure(Math.min(...samples))}–${figure(Math.max(...samples))})`;
  return `${figure(median(samples))} ${unit} ${samples.length > 1 ? range : ""}`.trim();
}

function cells(row: Row): string[] {
  const { measure, setting, unit, ours, peer, atMost } = row;
  const comparison = peer ? [summary(peer, unit), judged(row).toFixed(2)] : ["", ""];
  const verdict =
    atMost === undefined
      ? ["", ""]
      : [peer ? `${atMost}` : `${atMost} ${unit}`, isMet(row) ? "met" : "MISSED"];
  return [measure, setting, summary(ours, unit), ...comparison, ...verdict];
}

/** A Markdown table of medians and ranges, in which the rows of one measure stand together. */
export function table(rows: readonly Row[]): string {
  const head = ["Measure", "Setting", "Ours", "Peer", "Ratio", "At most", "Target"];
  const measures = [...new Set(rows.map(({ measure }) => measure))];
  const body = measures.flatMap((name) => rows.filter(({ measure }) => measure === name)).map(cells);
  const widths = head.map((_, column) =>
    Math.max(...[head, ...body].map((line) => line[column]?.length ?? 0)),
  );
  return [head, widths.map((width) => "-".repeat(width)), ...body]
    .map((line) => `| ${line.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(" | ")} |`)
    .join("\n");
}

export const describeLoad = (): string => loadavg()[0]?.toFixed(1) ?? "?";

export function describeMachine(): string {
  const cores = cpus();
  return `${cores.length} × ${cores[0]?.model ?? process.arch}, Node ${process.version}`;
}
