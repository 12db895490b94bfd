import { setFlagsFromString } from 'node:v8';

// The command owns its process, so it may tune V8. Used as a library, the gateway leaves that to the application.

/** Keeps V8's young generation small while modules load. An idle server would never give that memory back. */
export function tuneHeapForStart(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** Makes V8 collect sooner. On a large machine it lets garbage grow to three times the live heap by default. */
export function tuneHeapForServing(): void {
  setFlagsFromString('--semi-space-growth-factor=2');
  setFlagsFromString('--heap-growing-percent=120');
}

/**
 * For an import or an export. The rows of a batch outlive a collection or two, from which V8 would conclude that all
 * later ones belong in the old generation. That costs a quarter of the time.
 */
export function tuneHeapForStreaming(): void {
  tuneHeapForServing();
  setFlagsFromString('--no-allocation-site-pretenuring');
}
