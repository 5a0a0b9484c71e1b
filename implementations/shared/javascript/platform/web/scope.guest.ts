import { addAttributes, expose, illegalConstructor } from "./idl.js";

/** The same on every host. */
const FACTS = {
  hardwareConcurrency: 1,
  language: "en-US",
  languages: Object.freeze(["en-US"]),
  platform: "",
  userAgent: "Pienza",
};

// eslint-disable-next-line @typescript-eslint/no-extraneous-class
export class Navigator {
  constructor() {
    throw illegalConstructor();
  }
}

addAttributes(Navigator, Object.keys(FACTS) as (keyof typeof FACTS)[], () => FACTS);
expose({ Navigator });

export const navigator = Object.create(Navigator.prototype) as Navigator;
export const self = globalThis;
