import {
  loadInterceptors,
  type InterceptorFactory,
  type InterceptorSpec,
} from "../../wire/calls/interceptor.js";

/** Confines an interceptor to the operation on which its policy is written. */
const oneOperation: InterceptorFactory<{ operation: string; inner: InterceptorSpec }> = async (
  { operation, inner },
  context,
) => {
  const [interceptor] = await loadInterceptors([inner], context);
  return (call) => (call.operation === operation ? interceptor?.(call) : undefined);
};

export default oneOperation;
