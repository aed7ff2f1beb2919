/** Decodes a part of a URL as people type it: a bare % in a password stands for itself. */
export function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
