const TOKEN = /("(?:[^"\\]|\\.)*")\s*:|"(?:[^"\\]|\\.)*"|[{}]/g;

/** For each object in a valid JSON text, its keys and their offsets. Unlike `JSON.parse`, it shows a repeated key. */
export function keysByObject(text: string): { key: string; offset: number }[][] {
  const objects: { key: string; offset: number }[][] = [];
  const open: typeof objects = [];
  for (const { 0: token, 1: key, index: offset } of text.matchAll(TOKEN)) {
    if (key) open.at(-1)?.push({ key: JSON.parse(key) as string, offset });
    else if (token === "}") open.pop();
    else if (token === "{") {
      const keys: (typeof objects)[number] = [];
      objects.push(keys);
      open.push(keys);
    }
  }
  return objects;
}
