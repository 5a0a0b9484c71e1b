// The package has no typings for these.
declare module "unenv/node/*" {
  const module: Record<string, unknown>;
  export default module;
}
