import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";

/** Undefined for a user who has no home folder. */
export function cacheFolder(variables = process.env, platform = process.platform): string | undefined {
  const { PIENZA_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = variables;
  if (PIENZA_CACHE_DIR) return resolve(PIENZA_CACHE_DIR);
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, "pienza");
  if (platform === "win32" && LOCALAPPDATA) return join(LOCALAPPDATA, "pienza", "Cache");
  try {
    const home = homedir();
    return isAbsolute(home)
      ? join(home, platform === "darwin" ? "Library/Caches" : ".cache", "pienza")
      : undefined;
  } catch {
    return undefined;
  }
}
