/**
 * The domain's options that belong to extensions. An extension declares each of its own in
 * META-INF/services/pienza.Option, and types it by adding to this interface.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ExtensionOptions {}
