export type Side = "ours" | "theirs";
export type Role = "base" | Side;

/** Something that each of the three inputs of a merge has. */
export type Three<T> = Record<Role, T>;

export const SIDES: readonly Side[] = ["ours", "theirs"];
export const ROLES: readonly Role[] = ["base", "ours", "theirs"];

export function opposite(side: Side): Side {
  return side === "ours" ? "theirs" : "ours";
}

export function forEachRole<T>(make: (role: Role) => T): Three<T> {
  return { base: make("base"), ours: make("ours"), theirs: make("theirs") };
}

/** The side to take if at most one changed the value, or both in the same way. */
export function evidentSide<T>(
  { base, ours, theirs }: Three<T>,
  areSame: (a: T, b: T) => boolean = Object.is,
): Side | undefined {
  if (areSame(ours, theirs) || areSame(base, theirs)) return "ours";
  return areSame(base, ours) ? "theirs" : undefined;
}
