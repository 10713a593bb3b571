const FORBIDDEN = /[\p{Cc}/\\:*?"<>|]/gu;
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i;
const MAX_NAME_LENGTH = 80;

export const SAFE_NAME_HINT = `Use up to ${MAX_NAME_LENGTH} letters, digits, "_", "-" and ".", start with a letter, and avoid Windows device names such as "aux".`;

/** The closest name that is a valid file name on every host and target, and that no tool mistakes for an option. */
export function toSafeName(name: string): string {
  const safe = name
    .replace(FORBIDDEN, "_")
    .replace(/^[-.@ ]+/, "")
    .slice(0, MAX_NAME_LENGTH)
    .replace(/[. ]+$/, "");
  return safe === "" || WINDOWS_DEVICE.test(safe) ? `_${safe}` : safe;
}
