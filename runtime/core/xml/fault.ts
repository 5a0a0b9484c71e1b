/** Why a document cannot be read, at an offset into its text. */
export class XmlFault extends Error {
  constructor(
    readonly offset: number,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}
