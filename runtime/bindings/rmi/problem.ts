/** Why a <binding.rmi> cannot be used. */
export class RmiProblem extends Error {
  constructor(
    readonly id: string,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}
