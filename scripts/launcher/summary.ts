/** What one service tells the user. */
export type Rows = [label: string, value: string][];

export function summary(services: Rows[], lan: boolean): string {
  const width = Math.max(...services.flat().map(([label]) => label.length));
  const tables = services.map((rows) =>
    rows.map(([label, value]) => `  ${label.padEnd(width)}   ${value}`).join("\n"),
  );
  const reach = lan
    ? "In the Home app, choose Add Accessory, then More options, and enter the HomeKit code."
    : "Only this machine can reach these. To pair an iPhone, run: npm start -- --lan";
  return `\nSwivelcam is running.\n\n${tables.join("\n\n")}\n\n${reach}\nPress Ctrl-C to stop.\n`;
}
