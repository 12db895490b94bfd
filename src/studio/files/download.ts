/** The browser needs the address only until the download has begun, but does not tell when that is. */
const KEPT_MS = 60_000;

export function download(name: string, parts: BlobPart[], type = 'text/csv'): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(parts, { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MS);
}
