import type { Catalog } from "./contract.js";
import { catalog as crypto } from "./crypto/catalog.js";
import { catalog as fetch } from "./fetch/catalog.js";
import { catalog as intl } from "./intl/catalog.js";
import { catalog as language } from "./language/catalog.js";
import { catalog as node } from "./node/catalog.js";
import { catalog as web } from "./web/catalog.js";
import { catalog as zlib } from "./zlib/catalog.js";

export const CATALOGS: readonly Catalog[] = [language, web, intl, crypto, zlib, node, fetch];

/** The modules of Node that a sandbox has. */
export const MODULES = new Map(CATALOGS.flatMap(({ modules = {} }) => Object.entries(modules)));
