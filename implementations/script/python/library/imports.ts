const NAME = /^[\p{ID_Continue}]+/u;
const STATEMENT = /(?:^|[;:])[ \t]*(?:from[ \t]+(\S+)|import[ \t]+([^\r\n#;]+))/gm;
const BY_CALL = /\b(?:import_module|__import__|files|get_data)\(\s*f?["']([^"'\s]{1,255})/g;
const COMPUTED_NAME = /\b(?:import_module|__import__)\((?!\s*["'][\w.]+["']\s*[,)])/;
const FINDER =
  /\b(?:iter_modules|walk_packages|resolve_name|find_spec|spec_from_file_location|entry_points|runpy)\b/;

/** Whether a source may import a module that it does not name. */
export const computesImports = (source: string): boolean => COMPUTED_NAME.test(source) || FINDER.test(source);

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
