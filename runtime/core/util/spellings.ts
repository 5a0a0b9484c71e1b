/** A name as written, composed and decomposed. macOS stores "à" as "a" and an accent, where editors write one character. */
export const spellingsOf = (name: string): string[] => [
  ...new Set([name, name.normalize("NFC"), name.normalize("NFD")]),
];
