// Each case of crypto and zlib runs in a sandbox and in Node, and must give the same. Its text is what runs.
export const PRELUDE = `
  const failure = (error) => ({ thrown: error.name, code: error instanceof DOMException ? undefined : error.code });
  const attempt = async (action) => {
    try {
      return await action();
    } catch (error) {
      // This empties OpenSSL's queue of errors, which Node would blame on a later call.
      crypto.getRandomValues(new Uint8Array(1));
      return failure(error);
    }
  };
  const each = (...actions) => Promise.all(actions.map(attempt));
  const hex = (data) => (ArrayBuffer.isView(data) ? Buffer.from(data.buffer, data.byteOffset, data.byteLength) : Buffer.from(data)).toString("hex");
  const bytes = (length, seed = 1) => Uint8Array.from({ length }, () => (seed = (seed * 48271) % 2147483647) >> 8);
  const run = (source, input) => eval(source)((name) => process.getBuiltinModule(name), input);`;
