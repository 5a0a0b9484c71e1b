const NAME = /^[\p{ID_Continue}]+/u;
const STATEMENT = /(?:^|[;:])[ \t]*(?:from[ \t]+(\S+)|import[ \t]+([^\r\n#;]+))/gm;
const BY_CALL = /\b(?:import_module|__import__|files|get_data)\(\s*["']([^"'\s]{1,255})/g;

/** The top-level modules that a source names. One in a string counts too, which costs only its size. */
export function importedNames(source: string): Set<string> {
  const text = source.replace(/\\\r?\n/g, " ");
  const names = new Set<string>();
  for (const pattern of [STATEMENT, BY_CALL]) {
    for (const [, single, list] of text.matchAll(pattern)) {
      for (const module of list?.split(",") ?? [single ?? ""]) {
        const name = NAME.exec(module.trimStart())?.[0];
        if (name !== undefined) names.add(name.normalize());
      }
    }
  }
  return names;
}
