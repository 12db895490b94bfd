// Days and times as text, on the clock of the gateway's `timezone`. The browser's own zone plays no part.
const DAY = /^\d{4}-\d\d-\d\d$/;

const midnightOf = (day: string): Date => new Date(`${day}T00:00:00Z`);
const dayOf = (date: Date): string => date.toISOString().slice(0, 10);

/** Whether the text is a day that exists, as 2024-06-23. */
export function isDay(text: string): boolean {
  const date = midnightOf(text);
  return DAY.test(text) && !text.startsWith('0000') && !Number.isNaN(date.getTime()) && dayOf(date) === text;
}
