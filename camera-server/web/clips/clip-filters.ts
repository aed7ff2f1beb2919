import type { Trigger } from "../../../core/protocol/clips";
import { field, h } from "../shared/dom";

export const TRIGGER_LABELS: Record<Trigger, string> = {
  manual: "Manual",
  motion: "Motion",
  doorbell: "Doorbell",
};

interface Filters {
  element: HTMLElement;
  query(): Record<string, string | undefined>;
  isSet(): boolean;
}

/** Days begin and end where the browser is, which need not be the camera's time zone. */
function momentOf({ value }: HTMLInputElement, time: string): string | undefined {
  const moment = new Date(`${value}T${time}`);
  return Number.isNaN(moment.getTime()) ? undefined : moment.toISOString();
}

export function filters(onchange: () => void): Filters {
  const from = h("input", { type: "date", max: "9999-12-30" });
  const to = h("input", { type: "date", max: "9999-12-30" });
  const options = Object.entries({ "": "Any", ...TRIGGER_LABELS });
  const trigger = h("select", {}, ...options.map(([value, label]) => h("option", { value }, label)));
  return {
    element: h(
      "div",
      { className: "filters", onchange },
      field("From", from),
      field("To", to),
      field("Trigger", trigger),
    ),
    query: () => ({
      from: momentOf(from, "00:00"),
      to: momentOf(to, "23:59:59.999"),
      trigger: trigger.value || undefined,
    }),
    isSet: () => [from, to, trigger].some(({ value }) => value),
  };
}
