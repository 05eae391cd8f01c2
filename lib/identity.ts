import type { Signature } from "./signature.js";

/** The inverse of `parseSignature`. */
export function formatSignature({ name, email, time, timezone }: Signature): string {
  return `${name} <${email}> ${time} ${timezone}`;
}
