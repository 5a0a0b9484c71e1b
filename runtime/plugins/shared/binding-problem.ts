/** Why a binding's element cannot be used. It is reported at that element. */
export class BindingProblem extends Error {
  constructor(
    readonly messageId: string,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

/** The reason has been reported already. */
export class Reported extends Error {}
