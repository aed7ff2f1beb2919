import type { Row } from "./report";

export interface Cost {
  cpu: number;
  memory: number;
}

/** Rows that hold the cost of `factor` times as many to `factor` times the cost of the few. */
export function growthRows(setting: string, many: Cost[], few: Cost[], factor: number): Row[] {
  const sides = (key: keyof Cost): Pick<Row, "ours" | "peer"> => ({
    ours: many.map((cost) => cost[key]),
    peer: few.map((cost) => cost[key]),
  });
  return [
    { measure: "Growth of CPU", setting, unit: "%", ...sides("cpu"), atMost: factor },
    { measure: "Growth of memory", setting, unit: "MB", ...sides("memory"), atMost: factor },
  ];
}
