import { URLPattern } from "urlpattern-polyfill/urlpattern";
import { expose } from "./idl.js";

export { URLPattern };

expose({ URLPattern });
