import { readFileSync } from "node:fs";
import { PROTOCOL_PAGE, withCurrentTable } from "../../scripts/controls-table";

test("the protocol page's table is current; `npm run docs` renews it", () => {
  const page = readFileSync(PROTOCOL_PAGE, "utf8");
  expect(page).toContain("| `framesize` |");
  expect(page).toBe(withCurrentTable(page));
});
